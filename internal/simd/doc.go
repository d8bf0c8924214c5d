// Package simd holds what every loop over a wordline must agree on, in the
// codecs and in the chip: how cells lie in bytes, and which vector
// instructions may run.
package simd
