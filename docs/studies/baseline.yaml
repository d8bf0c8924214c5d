# Uncoded flash on the load of MiDAS's simulator.
settings: {code: raw, raw-size: 8G, erase-block: 4M, spare: 6.8, counting: true}
loads:
  zipf:1.0: {workload: "zipf:1.0", data: 8000000000}
rows:
  raw: {}
  raw --separate: {separate: true}
plot: [write_amplification]
