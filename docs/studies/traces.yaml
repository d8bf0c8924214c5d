# Five block traces, which are not part of womfs: results.md says where they are from.
settings: {counting: true}
loads:
  hm_1: {trace: ../../traces/hm_1.csv}
  wdev_1: {trace: ../../traces/wdev_1.csv}
  mail: {trace: ../../traces/mail.txt}
  Financial1: {trace: ../../traces/financial1.trace}
  YCSB: {trace: ../../traces/ycsb.txt.gz}
rows:
  raw: {code: raw}
  imbalance: {code: imbalance}
  womv: {code: womv}
  trellis: {code: trellis}
sweep:
  fill: [75, 100]
