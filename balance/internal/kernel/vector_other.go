//go:build !amd64 || purego

package kernel

import "github.com/womfs/womfs/internal/simd"

// Update takes no pairs in this build.
func Update(_ simd.ISA, _ *Fields, _ *Window, _, _, _ []byte) int { return 0 }

// Decode takes no pairs in this build.
func Decode(_ simd.ISA, _ *Fields, _ *Window, _, _ []byte) int { return 0 }

// Raise takes no cells in this build.
func Raise(_ simd.ISA, _ *Modular, _, _, _ []byte, _ int) int { return 0 }

// Residues takes no cells in this build.
func Residues(_ simd.ISA, _ *Modular, _, _ []byte, _ int) int { return 0 }

// Pairs is none in this build.
func (*Digits) Pairs(simd.ISA, []byte) int { return 0 }

// Unpack has no pairs to take in this build.
func (*Digits) Unpack(simd.ISA, *Batch, []byte, int) {}

// Pack has no pairs to take in this build.
func (*Digits) Pack(simd.ISA, []byte, *Batch, int) bool { return false }

// Follow takes no pairs in this build.
func Follow(_ simd.ISA, _ *Grid, _, _, _ []byte) bool { return false }

// Values takes no pairs in this build.
func Values(_ simd.ISA, _ *Grid, _, _ []byte) bool { return false }

// Measure takes no cells in this build.
func Measure(simd.ISA, []byte, bool, *[32]uint32) (low, high int, ok bool) { return 0, 0, false }
