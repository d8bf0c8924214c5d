// Package host is the machine's files, as a volume uses them: allocated, mapped,
// written and synced, through a page cache that can outlast the process.
//
// Callers must allow for three things that Linux does when a disk fails:
//
//   - A mapped page that cannot be read or written is a fault, not an error. See [Guard].
//   - A failed sync marks its pages clean. They read back new while the disk stays old,
//     and no later sync writes them unless they are dirtied again.
//   - One bad block fails a read of the whole folio around it, up to 2 MiB.
//
// Package twin is a host that fails on demand.
package host
