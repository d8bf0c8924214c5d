# The first writes to a new chip, with and without an SLC cache.
settings: {raw-size: 1G, channels: 4, timing: qlc, queue-depth: 4, precondition: false, passes: 1, counting: true}
loads:
  sequential: {workload: sequential, data: 900M, request-size: 128k}
rows:
  raw: {code: raw}
  raw+pslc: {code: raw+pslc}
plot: [write-rate]
