# Modelled lifetime on a nearly empty chip, where the pseudo modes hardly relocate.
settings: {raw-size: 256M, counting: true, until-worn: true, endurance: 250}
loads:
  uniform: {workload: uniform, data: 8.6M}
rows:
  raw: {code: raw}
  pslc: {code: pslc}
  trellis:bits=1: {code: "trellis:bits=1"}
  pmlc: {code: pmlc}
  trellis:bits=2: {code: "trellis:bits=2"}
sweep:
  wear-law: [charge, erases]
