// Package volume is the filesystem without FUSE: files and directories by
// inode number, over a block device and a metadata store, tied together by
// checkpoints.
//
// It leaves to the kernel what the kernel checks before it asks: permissions,
// file types, and renames of a directory into itself. Refusals are syscall.Errno
// values; any other error is a fault of the volume or the host.
//
// Package mkfs makes a volume through [Initialize], and package fsck checks one through [Offline].
//
// Locks are taken in this order: gate, an inode's io, mu.
package volume
