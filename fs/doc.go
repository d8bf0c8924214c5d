// Package fs makes, mounts, measures and checks womfs volumes.
//
// A volume is a directory that holds nand.img, the chip with all file data, and
// meta/, a Badger database with everything else. [Mount] serves it as a POSIX
// filesystem through FUSE.
//
// Changes become durable at a checkpoint: on fsync, every five seconds, when
// space calls for one, and at unmount. After a crash the next mount returns to
// the last checkpoint by itself.
//
// The process that serves a mount can deadlock if it also uses it. Use the
// files from another process.
package fs
