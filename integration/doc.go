// Package integration tests the womfs command as its users run it: on real
// mounts, with fio and other real programs. The server always runs in a process
// of its own. A test that lacks a tool or a right skips with the reason, and
// fails instead when CI=true.
package integration
