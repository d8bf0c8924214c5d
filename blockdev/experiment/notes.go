package experiment

import "fmt"

const (
	// roomy is the share of a code's wordlines up to which its data relocates next to nothing, under most loads.
	roomy = 0.7
	// nearBest is the share of its sum-rate at which a code has nothing more to give.
	nearBest = 0.97
)

// Notes lists what a reader needs in order to see what the result's figures show. Unlike Warnings, notes cast no doubt on the figures.
func (r *Result) Notes() []string {
	if r.restored != nil {
		return r.restored.Notes
	}
	return nonEmpty(r.roomyChip(), r.steppedErases())
}

func (r *Result) steppedErases() string {
	if programs := r.StepDown.Programs; programs == nil || programs[0] == r.Programs.Total {
		return ""
	}
	return "the erases include those of blocks that had stepped down, which stand many more; compare such a chip by its lifetime"
}

func (r *Result) roomyChip() string {
	if r.Code.Writes == 1 || r.Run.MeanFill == nil || r.BitsPerCellErase == nil || r.PartialAmplification == nil || r.untilWorn {
		return ""
	}
	bits := r.Code.BitsPerCell
	if r.Hot.BitsPerCell != nil {
		bits = *r.Hot.BitsPerCell
	}
	cold := float64(r.Run.ColdBytes)
	rewritten := *r.Run.MeanFill*float64(r.Device.CapacityBytes) - cold
	room := (float64(r.Device.Wordlines)*blockSize - cold) * bits / r.Code.BitsPerCell
	wholeBlockBits := *r.BitsPerCellErase * *r.PartialAmplification // writes of part of a block cost every code alike
	if rewritten > roomy*room || wholeBlockBits < nearBest*bits*float64(r.Code.Writes) {
		return ""
	}
	return fmt.Sprintf("the data that is rewritten takes under %.0f%% of the room that the code has for it, so the code gives its best figure, as it would under most loads; "+
		"to tell loads apart, use a fuller chip or less --cold", 100*roomy)
}
