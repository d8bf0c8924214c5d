# Modelled lifetime at 2 bits a cell. The rows with an age are the stages of an uncoded chip that steps down.
settings: {raw-size: 256M, counting: true, until-worn: true, endurance: 250}
loads:
  uniform: {workload: uniform, data: 86M}
rows:
  raw: {code: raw}
  pmlc: {code: pmlc}
  trellis:bits=2: {code: "trellis:bits=2"}
  trellis:bits=2, stepping down: {code: "trellis:bits=2", step-down: true}
  ptlc after raw: {code: ptlc, age: 250}
  pmlc after ptlc: {code: pmlc, age: 750}
sweep:
  wear-law: [charge, erases]
  pseudo-wear: [tolerance, damage]
