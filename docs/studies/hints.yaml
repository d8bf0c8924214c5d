# What knowing more than a write's address is worth, on a full chip.
settings: {counting: true, erase-block: 256k}
loads:
  a log and a random set:
    exec: >-
      fio --minimal --direct=1 --norandommap --name=log --size=96M --io_size=768M --rw=write --flow=1
      --name=set --size=4M --io_size=768M --rw=randwrite --flow=1
  hotcold:80/20: {workload: "hotcold:80/20", data: 100M, fill: 100}
rows:
  raw: {code: raw}
  --separate: {code: raw, separate: true}
  --hints: {code: raw, hints: true}
  --merge-buffer 1M: {code: raw, merge-buffer: 1M}
  oracle: {code: raw, scheme: oracle}
  raw+trellis, oracle: {code: raw+trellis, scheme: oracle}
plot: [erase_reduction, lives]
