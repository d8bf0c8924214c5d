# Modelled speed on one die, with one request at a time.
settings: {raw-size: 256M, timing: femu}
loads:
  uniform: {workload: uniform, data: 72M}
rows:
  raw: {code: raw}
  imbalance: {code: imbalance}
  womv: {code: womv}
  trellis: {code: trellis}
sweep:
  program-model: [flat, pulses]
plot: [timing.bytes_per_second, timing.write_us.mean, timing.write_us.p999]
