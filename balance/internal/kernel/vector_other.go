//go:build !amd64 || purego

package kernel

// Best returns the widest instruction set that this build runs.
func Best() ISA { return PureGo }

// Update takes no pairs in this build.
func Update(_ ISA, _ *Fields, _ *Window, _, _, _ []byte) int { return 0 }

// Decode takes no pairs in this build.
func Decode(_ ISA, _ *Fields, _ *Window, _, _ []byte) int { return 0 }

// Split takes no pairs in this build.
func Split(_ ISA, _ *Fields, _, _ []byte) int { return 0 }

// Join takes no pairs in this build.
func Join(_ ISA, _ *Fields, _, _ []byte) int { return 0 }

// Measure takes no pairs in this build.
func Measure(ISA, []byte, []uint32) (pairs, low, high int) { return 0, 0, 0 }
