// Package experiment measures codes and policies under a workload or a block
// trace. It is what `womfs run` and `womfs compare` do, and takes any
// [blockdev.Code], so a code of your own can be set beside ours.
// Package plan makes an experiment's rows from the flags of those commands.
//
// A run drives the block device that a mount uses, on a chip in memory. It
// fills the device, brings it to a steady state, measures, and reads everything
// back: a code that returns wrong data gives an error, not a figure.
package experiment
