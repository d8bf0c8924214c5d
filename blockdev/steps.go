package blockdev

import "math/bits"

// Steps returns the codes that a worn erase block goes on with under Policy.StepDown, in order. With two modes they are the hot one's.
//
// Each has the levels of the next lower cell type, and no more cells for a block, so the capacity stays. It is of
// the same family while that has two writes or more, and otherwise uncoded, as a program's own code always is.
// The list is part of the volume format.
func Steps(code Code) (steps []Code) {
	builtIn := catalogue(Families())
	first := lastMode(code)
	for levels := 1 << (bits.Len(uint(first.Levels()-1)) - 1); levels >= 2; levels /= 2 {
		step, err := builtIn.newOnAllLevels(first.Spec(), first.Update(), levels)
		if err != nil || step.Writes() < 2 || step.Writes() > first.Writes() || step.Cells() > first.Cells() {
			step, err = builtIn.newOnAllLevels("raw", "frontier", levels)
		}
		if err != nil || step.Cells() > first.Cells() {
			break
		}
		steps = append(steps, step)
	}
	return steps
}
