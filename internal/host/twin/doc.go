// Package twin is a host for tests, which fails the nth read, write, sync or allocation as Linux would.
//
// A real file stands for the page cache, and the twin remembers what a disk under it would hold.
// A mapped page faults until it has been read alone, so every access to a mapping meets the
// caller's guard, and each page's first counts as a read.
//
// Badger opens its files itself. The twin sees its logs being synced, and takes all else that it writes as durable.
package twin
