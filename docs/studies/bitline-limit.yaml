# What a bitline limit takes from a code's gain.
settings: {raw-size: 256M, counting: true, separate: true}
loads:
  uniform: {workload: uniform, data: 71M}
  zipf:0.8: {workload: "zipf:0.8", data: 71M}
  zipf:1.2: {workload: "zipf:1.2", data: 71M}
rows:
  raw: {code: raw}
  imbalance: {code: imbalance}
  trellis: {code: trellis}
  trellis, not separating: {code: trellis, separate: false}
sweep:
  bitline-limit: [4, 5, 6, 9, none]
plot: [erase_reduction, write_amplification]
