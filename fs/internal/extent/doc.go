// Package extent maps a file's blocks to the device's logical blocks, and hands
// those out. Nothing here is safe for concurrent use.
package extent
