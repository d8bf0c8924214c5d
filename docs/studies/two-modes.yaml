# raw+trellis under each workload, against the uncoded chip that separates data by heat.
settings: {raw-size: 512M, counting: true, separate: true}
loads:
  uniform: {workload: uniform}
  zipf:0.9: {workload: "zipf:0.9"}
  zipf:1.2: {workload: "zipf:1.2"}
  moving:1.2: {workload: "moving:1.2"}
  hotcold:80/20: {workload: "hotcold:80/20"}
  hotcold:95/5: {workload: "hotcold:95/5"}
  sequential: {workload: sequential}
rows:
  raw: {code: raw}
  raw+trellis: {code: raw+trellis}
sweep:
  fill: [25, 50, 75, 90, 100]
