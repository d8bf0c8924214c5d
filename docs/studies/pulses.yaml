# The tail of reads when a program takes as long as its cells need to rise.
settings:
  raw-size: 128M
  erase-block: 256k
  channels: 4
  workload: "hotcold:95/5"
  reads: 70
  timing: qlc
  rate: 400
  scheduler: reads-first
  program-model: pulses
loads:
  32 MiB: {data: 32M}
rows:
  raw: {code: raw}
  trellis: {code: trellis}
plot: [timing.read_us.p99]
