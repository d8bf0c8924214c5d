# Modelled lifetime with all the capacity of QLC.
settings: {raw-size: 256M, counting: true, until-worn: true, endurance: rated, separate: true, wear-gap: 50}
loads:
  zipf:1.2: {workload: "zipf:1.2", data: 173M}
rows:
  raw: {code: raw}
  raw+pslc: {code: raw+pslc}
  raw+pslc --admit heat: {code: raw+pslc, admit: heat}
  raw+pslc --cache 2M: {code: raw+pslc, cache: 2M}
  raw+trellis: {code: raw+trellis}
sweep:
  wear-law: [charge, erases]
  pseudo-wear: [tolerance, damage]
