//go:build !amd64 || purego

package kernel

// Best returns the widest instruction set that this build runs.
func Best() ISA { return PureGo }

func risesVector(ISA, []byte, []byte, *limits) (done int, ok bool) { return 0, true }

func checksumVector(ISA, []byte) (done int, sum uint32) { return 0, 0 }
