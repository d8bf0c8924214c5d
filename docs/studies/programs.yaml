# Four real programs and a block trace, on a chip that is 90% full at their peak. It needs root, and Debian's
# postgresql, rocksdb-tools, sqlite3 and redis-server. The trace is not part of womfs: results.md says where it is from.
settings: {counting: true, erase-block: 128k, fill: 90}
loads:
  PostgreSQL:
    user: postgres
    setup: >-
      PATH=$(pg_config --bindir):$PATH; initdb --wal-segsize=1 db &&
      pg_ctl start -D db -l /dev/null -o "-h '' -k $PWD -c shared_buffers=8MB -c max_wal_size=16MB -c min_wal_size=8MB" &&
      pgbench -h $PWD -i -s 2 && pgbench -h $PWD -c 2 -t 2000 && psql -h $PWD -c checkpoint
    exec: pgbench -h $PWD -c 2 -t 10000 && psql -h $PWD -c checkpoint
  RocksDB:
    setup: >-
      db_bench --benchmarks=fillrandom,overwrite --db=db --num=75000 --value_size=400 --compression_type=none
      --write_buffer_size=1048576 --target_file_size_base=524288 --max_bytes_for_level_base=4194304
    exec: >-
      db_bench --benchmarks=overwrite --use_existing_db --db=db --num=75000 --writes=300000 --value_size=400 --compression_type=none
      --write_buffer_size=1048576 --target_file_size_base=524288 --max_bytes_for_level_base=4194304
  SQLite:
    setup: >-
      sqlite3 db 'pragma journal_mode=wal; create table t(k integer primary key, v);
      insert into t select value, randomblob(200) from generate_series(0, 149999)'
    exec: yes 'update t set v = randomblob(200) where k = (select abs(random()) % 150000);' | head -40000 | sqlite3 db
  Redis:
    setup: >-
      redis-server --port 0 --unixsocket $PWD/socket --daemonize yes --pidfile $PWD/pid --dir $PWD --save '' --appendonly yes --auto-aof-rewrite-min-size 16mb &&
      sleep 1 && redis-benchmark -s socket -q -t set -r 50000 -d 400 -n 200000
    exec: redis-benchmark -s socket -q -t set -r 50000 -d 400 -n 1100000 && redis-cli -s socket shutdown
  MSR hm_1: {trace: ../../traces/hm_1.csv}
rows:
  raw: {code: raw}
  raw, by heat: {code: raw, separate: true}
  raw, SepBIT: {code: raw, scheme: sepbit}
  raw, hints: {code: raw, hints: true}
  raw, buffer: {code: raw, merge-buffer: 1M}
  raw, oracle: {code: raw, scheme: oracle}
  SLC cache: {code: raw+pslc, admit: heat, hints: true}
  SLC cache, buffer: {code: raw+pslc, admit: heat, hints: true, merge-buffer: 1M}
  coded: {code: raw+trellis}
  coded, hints: {code: raw+trellis, hints: true}
  coded, hints, buffer: {code: raw+trellis, hints: true, merge-buffer: 1M}
  coded, oracle: {code: raw+trellis, scheme: oracle}
plot: [wear_reduction, erase_reduction]
