// Package twin is a host for tests, which fails the nth read, write, sync, writeback or allocation as Linux would.
//
// A real file stands for the page cache, and the twin remembers what a disk under it would hold.
// A mapped page faults until ReadAlone has read it, so every access to a mapping needs the
// caller's host.Guard, and the first access to each page counts as a read.
//
// Badger opens its files itself. The twin sees its logs being synced, and takes all else that it writes as durable.
package twin
