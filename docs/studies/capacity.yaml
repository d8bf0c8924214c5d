# What every family of codes gains, and what it can hold.
settings: {raw-size: 256M, counting: true}
loads:
  uniform: {workload: uniform, data: 47M}
rows:
  raw: {code: raw}
  imbalance: {code: imbalance}
  imbalance:a=4: {code: "imbalance:a=4"}
  stack: {code: stack}
  lattice: {code: lattice}
  lattice:d=3: {code: "lattice:d=3"}
  womv:k=1: {code: "womv:k=1"}
  womv: {code: womv}
  womv:k=3: {code: "womv:k=3"}
  trellis:bits=1: {code: "trellis:bits=1"}
  trellis: {code: trellis}
  trellis:bits=2: {code: "trellis:bits=2"}
plot: [capacity, erase_reduction]
