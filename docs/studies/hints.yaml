# Placement hints on a full chip, under a load of the shape that CacheLib has.
settings: {counting: true, erase-block: 256k}
loads:
  a log and a random set:
    exec: >-
      fio --minimal --direct=1 --norandommap --name=log --size=96M --io_size=768M --rw=write --flow=1
      --name=set --size=4M --io_size=768M --rw=randwrite --flow=1
rows:
  raw: {code: raw}
  raw --separate: {code: raw, separate: true}
  raw --hints: {code: raw, hints: true}
plot: [write_amplification, lives]
