# Two modes on three block traces, which are not part of womfs: results.md says where they are from.
# The cold data gives each a chip of over 512 erase blocks.
settings: {counting: true, separate: true}
loads:
  hm_1: {trace: ../../traces/hm_1.csv, cold: 80}
  Financial1: {trace: ../../traces/financial1.trace, cold: 97}
  YCSB: {trace: ../../traces/ycsb.txt.gz, cold: 50}
rows:
  raw: {code: raw}
  raw+pslc: {code: raw+pslc}
  raw+trellis: {code: raw+trellis}
sweep:
  fill: [50, 75, 90]
