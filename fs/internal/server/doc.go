// Package server answers the kernel's FUSE requests from a volume, and serves the .womfs directory.
//
// It never looks at a request's cancel channel: any signal closes that, and a
// change once begun has to finish. File locks are left to the kernel.
package server
