# What a limit on the bitline imbalance takes from a code's gain.
settings: {raw-size: 256M, data: 72M, code: imbalance}
loads:
  uniform: {workload: uniform}
  zipf:1.2: {workload: "zipf:1.2"}
  sequential: {workload: sequential}
rows:
  raw: {code: raw}
  no limit: {}
  limit 9: {bitline-limit: 9}
  limit 6: {bitline-limit: 6}
plot: [erase_reduction, ici.max_bitline_imbalance]
