// Package schemes has the built-in placement schemes. They use only package placement,
// so each can be copied as the start of a new scheme. [SepBIT] is the model of a short scheme.
//
// A device with no scheme of its own takes [Plain] or [Separated] on a chip with one mode,
// and [Priced] or [SLCCache] on a chip with two. With hints, [ByLife] takes the place of Priced, and [Hinted] wraps any other default scheme.
//
// Heat is a count of each block's writes that fades. Hot always means the chip's second mode.
//
// Priced has several parts. Its sizer sorts writes into cohorts, learns their lives, and plans their stays at the price of
// room. A meter on a twin tells the backoff when that plan loses, and the sweeper finds what to evict.
package schemes
