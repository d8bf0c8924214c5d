// Package meta keeps a volume's metadata in Badger: inodes, directories,
// extents, extended attributes, and the block device's records.
//
// Changes gather in memory, where reads see them at once, and become durable
// all together or not at all:
//
//	batch := store.Freeze()
//	if err := batch.Commit(); err == nil {
//		store.Settle()
//	}
//
// Until then a caller can keep them in a log of its own: see [Store.TakeChanges].
//
// A [Store] is not safe for concurrent use, with one exception: [Batch.Commit]
// may run beside any other call, so nothing has to wait for the disk. A scan's
// callback may read the store but not change it.
//
// A store keeps room aside for a full host disk (see [Store.CheckRoom]), and
// notices when damage has taken commits from the middle. That the last are
// missing only the caller can tell, from [Store.Stamp]; see [OpenIf].
//
// The package stores what it is given. Keeping the records consistent with
// each other is the job of package fs.
package meta
