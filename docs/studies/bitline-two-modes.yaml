# What a bitline limit takes from the gain of two modes, where the limit holds in the coded blocks.
settings: {raw-size: 512M, counting: true, separate: true}
loads:
  zipf:1.2: {workload: "zipf:1.2"}
rows:
  raw: {code: raw}
  no limit: {code: raw+trellis}
  limit 5: {code: raw+trellis, bitline-limit: 5}
sweep:
  fill: [50, 75, 90]
