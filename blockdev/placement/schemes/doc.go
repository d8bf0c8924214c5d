// Package schemes has the built-in placement schemes, a file for each. They use only package placement,
// so each can be copied as the start of a new one. [SepBIT] is the model of a short scheme.
//
// A device with no scheme of its own takes [Plain] or [Separated] on a chip with one mode,
// and [Priced] or [SLCCache] on a chip with two. The last three go by heat, which is
// a count of each block's writes that fades. Hot always means the chip's second mode.
package schemes
