# FIFO collection under uniform writes, whose write amplification has a closed form.
settings: {raw-size: 1G, counting: true}
loads:
  uniform: {workload: uniform}
rows:
  womfs: {code: raw, gc: fifo}
sweep:
  data: [512M, 768M, 896M]
