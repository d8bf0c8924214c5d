# Modelled lifetime as more of the interference comes from the bitlines. This lifetime does not scale with the endurance, so the endurance is the rated one.
settings: {raw-size: 64M, counting: true, until-worn: true, endurance: rated}
loads:
  uniform: {workload: uniform, data: 18M}
rows:
  raw: {code: raw}
  imbalance: {code: imbalance}
  imbalance, limit 5: {code: imbalance, bitline-limit: 5}
  trellis: {code: trellis}
  trellis, limit 5: {code: trellis, bitline-limit: 5}
  trellis:bits=2: {code: "trellis:bits=2"}
  trellis:bits=2, limit 9: {code: "trellis:bits=2", bitline-limit: 9}
  pmlc: {code: pmlc}
sweep:
  ici-bitline: [0, 0.5, 1]
