//go:build !amd64 || purego

package kernel

import "github.com/womfs/womfs/balance/simd"

// Update takes no pairs in this build.
func Update(_ simd.ISA, _ *Fields, _ *Window, _, _, _ []byte) int { return 0 }

// Decode takes no pairs in this build.
func Decode(_ simd.ISA, _ *Fields, _ *Window, _, _ []byte) int { return 0 }

// Split takes no pairs in this build.
func Split(_ simd.ISA, _ *Fields, _, _ []byte) int { return 0 }

// Join takes no pairs in this build.
func Join(_ simd.ISA, _ *Fields, _, _ []byte) int { return 0 }

// Measure takes no pairs in this build.
func Measure(simd.ISA, []byte, []uint32) (pairs, low, high int) { return 0, 0, 0 }
