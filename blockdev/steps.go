package blockdev

import "math/bits"

// Steps returns the codes that a worn erase block goes on with under Policy.StepDown, in order. With two modes the steps are the hot mode's.
//
// Each step has the levels of the next lower cell type, and no more cells for a block, so the capacity stays. A step is of
// the code's family while that family gives two writes or more, and is otherwise uncoded. The steps of a program's own code are always uncoded.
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
