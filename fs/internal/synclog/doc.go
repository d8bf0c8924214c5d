// Package synclog is the log that makes a sync one write to the disk. It holds the
// checkpoints since the last that Badger has, which is its base, as one record each.
//
// A record is written only when the one before it is durable. So a crash can tear
// only the last, and any trace of a later record shows that an earlier one is damaged.
//
// Nothing is ever cleared: each new base writes the log again from its start.
package synclog
