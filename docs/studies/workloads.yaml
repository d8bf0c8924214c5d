# Codes that code everything, on five chips.
settings: {counting: true}
loads:
  QLC: {raw-size: 256M, data: 72M}
  QLC, no reuse: {raw-size: 256M, data: 72M, reuse: false}
  TLC: {cell: tlc, raw-size: 192M, data: 72M}
  TLC, full, greedy: {cell: tlc, raw-size: 192M, data: 86M, gc: greedy}
  TLC, full, greedy, 4% spare: {cell: tlc, raw-size: 192M, data: 91M, gc: greedy, spare: 4}
rows:
  raw: {code: raw}
  imbalance: {code: imbalance}
  womv: {code: womv}
  trellis: {code: trellis}
sweep:
  workload: [uniform, "zipf:1.2", sequential, churn]
