# Codes that code everything, on four chips.
settings: {counting: true}
loads:
  QLC: {raw-size: 256M, data: 72M}
  QLC, no reuse: {raw-size: 256M, data: 72M, reuse: false}
  TLC: {cell: tlc, raw-size: 192M, data: 72M}
  TLC, nearly full: {cell: tlc, raw-size: 192M, data: 91M, gc: greedy, spare: 4}
rows:
  raw: {code: raw}
  imbalance: {code: imbalance}
  womv: {code: womv}
  trellis: {code: trellis}
sweep:
  workload: [uniform, "zipf:1.2", sequential, churn]
