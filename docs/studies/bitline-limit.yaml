# What a bitline limit takes from a code's gain.
settings: {raw-size: 256M, counting: true, separate: true}
loads:
  uniform: {workload: uniform, data: 71M}
  zipf:1.2: {workload: "zipf:1.2", data: 71M}
rows:
  raw: {code: raw}
  imbalance: {code: imbalance}
  trellis: {code: trellis}
sweep:
  bitline-limit: [4, 5, 6, 9, none]
plot: [erase_reduction, write_amplification]
