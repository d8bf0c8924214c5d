# Coding only the often written data, against an SLC cache, as the chip fills.
settings: {raw-size: 512M, counting: true, separate: true}
loads:
  zipf:1.2: {workload: "zipf:1.2"}
rows:
  raw --separate: {code: raw}
  raw+pslc --admit all: {code: raw+pslc}
  raw+pslc --admit heat: {code: raw+pslc, admit: heat}
  trellis: {code: trellis}
  raw+trellis: {code: raw+trellis}
sweep:
  fill: [10, 25, 37, 50, 60, 75, 90, 100]
plot: [wear_reduction, erase_reduction]
