# Modelled lifetime at 1 bit a cell. The rows with an age are the stages of an uncoded chip that steps down.
settings: {raw-size: 256M, counting: true, until-worn: true, endurance: 250}
loads:
  uniform: {workload: uniform, data: 43M}
rows:
  raw: {code: raw}
  pslc: {code: pslc}
  trellis:bits=1: {code: "trellis:bits=1"}
  trellis:bits=1, stepping down: {code: "trellis:bits=1", step-down: true}
  ptlc after raw: {code: ptlc, age: 250}
  pmlc after ptlc: {code: pmlc, age: 750}
  pslc after pmlc: {code: pslc, age: 2500}
sweep:
  wear-law: [charge, erases]
  pseudo-wear: [tolerance, damage]
