// Package fsck checks a volume that is not mounted, and repairs it. The command
// line and the crash tests use this one checker.
//
// [Check] makes these passes, each of which relies on those before it:
//
//  1. the inodes, against the volume's record;
//  2. the namespace: entries, link counts and orphans;
//  3. the extended attributes;
//  4. the extents, against the allocation bitmap, the block map and the cells;
//  5. the blocks that recovery has mended;
//  6. in a repair, a name in /lost+found for each inode that has none.
//
// It reaches the volume only through [volume.Offline]. A repair changes records
// in memory, and the checkpoint that closes the volume commits them all at once.
package fsck
