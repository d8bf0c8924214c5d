# A Micron 7450 MAX under uniform writes, with a MiB for each of its GiB.
# The size of its flash is not published, so the raw size is fitted.
settings: {raw-size: 1080M, counting: true}
loads:
  uniform: {workload: uniform}
rows:
  womfs: {code: raw, gc: greedy}
sweep:
  data: [372.6M, 447.1M, 521.6M, 596.2M, 670.7M, 745.2M]
