# What collecting and folding while the chip is idle gains and costs.
settings:
  raw-size: 128M
  erase-block: 256k
  channels: 4
  workload: "hotcold:95/5"
  reads: 70
  timing: qlc
  rate: 400
  scheduler: reads-first
  counting: true
loads:
  86 MiB: {data: 86M}
rows:
  raw: {code: raw}
  raw+pslc: {code: raw+pslc}
  raw+trellis: {code: raw+trellis}
sweep:
  idle-work: [none, 1ms]
plot: [timing.write_us.p99, timing.read_us.mean, bits_per_cell_erase]
