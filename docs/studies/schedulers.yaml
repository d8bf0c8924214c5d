# Modelled latency under three schedulers.
settings:
  raw-size: 128M
  erase-block: 256k
  channels: 4
  workload: "hotcold:95/5"
  reads: 70
  timing: qlc
  rate: 400
  counting: true
loads:
  32 MiB: {data: 32M}
  86 MiB: {data: 86M}
rows:
  raw: {code: raw}
  raw+pslc: {code: raw+pslc}
  trellis: {code: trellis}
  raw+trellis: {code: raw+trellis}
sweep:
  scheduler: [arrival, reads-first, suspend]
plot: [timing.read_us.p99, timing.write_us.mean]
