// Package disk puts one of the kernel's filesystems on a loop device, and records each request that the device gets.
//
//	filesystem ─▶ loop device ─▶ FUSE file ─▶ server ─▶ image, and recording
//
// The server is another process, since a process that waits for its own FUSE file cannot be killed.
package disk
