//go:build !amd64 || purego

package kernel

// In this build no vector loop does its work, and each says so.

func (*Code) splitVector(*Workspace, []byte) bool { return false }

func (*Code) joinVector(*Workspace, []byte) bool { return false }

func (*Code) translateVector(_, _ []byte, _ *Nibbles) (done, small bool) { return false, false }

func (*Code) scrambleVector(*[messageStride]byte, *[SegmentBytes]byte, *Key) bool { return false }

func (*Code) searchVector(*Workspace, *Window) (done bool, failed uint) { return false, 0 }

func (*Code) setLevelsVector(*Workspace, *Window, int) bool { return false }

func (*Code) syndromesVector(*Workspace, int) bool { return false }

func (*Code) unscrambleVector(*[SegmentBytes]byte, *[messageStride]byte, *Key) bool { return false }
