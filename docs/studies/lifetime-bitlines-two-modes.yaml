# Modelled lifetime of two modes as more of the interference comes from the bitlines.
settings: {raw-size: 256M, counting: true, until-worn: true, endurance: rated, separate: true, wear-gap: 50}
loads:
  zipf:1.2: {workload: "zipf:1.2", fill: 75}
rows:
  raw: {code: raw}
  raw+trellis: {code: raw+trellis}
  raw+trellis, limit 5: {code: raw+trellis, bitline-limit: 5}
sweep:
  ici-bitline: [0, 0.5, 1]
