# What live wordlines suffer from their neighbours, counted from cells.
settings: {raw-size: 32M, erase-block: 256k, passes: 200}
loads:
  uniform: {workload: uniform, data: 9M}
rows:
  raw: {code: raw}
  imbalance: {code: imbalance}
  imbalance, limit 5: {code: imbalance, bitline-limit: 5}
  trellis: {code: trellis}
  trellis, limit 5: {code: trellis, bitline-limit: 5}
plot: [rises]
