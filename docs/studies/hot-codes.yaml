# Three codes as the hot mode.
settings: {raw-size: 512M, counting: true}
loads:
  zipf:1.2: {workload: "zipf:1.2"}
rows:
  raw: {code: raw}
  raw+imbalance: {code: raw+imbalance}
  raw+trellis: {code: raw+trellis}
  raw+trellis:bits=2: {code: "raw+trellis:bits=2"}
sweep:
  fill: [25, 50, 75, 90, 100]
