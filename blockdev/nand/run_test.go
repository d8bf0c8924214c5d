package nand

import (
	"bytes"
	"errors"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// levelled programs each wordline of a run to one level, and keeps the outcomes.
type levelled struct {
	levels []byte
	errs   []error
}

func (l *levelled) Fill(i int, next []byte) (Spare, error) {
	copy(next, bytes.Repeat([]byte{l.levels[i] * 0x11}, len(next)))
	return Spare{Generation: 2}, nil
}

func (l *levelled) Ended(i int, _ uint32, err error) { l.errs[i] = err }

func TestARunLowersNoCellAndIsWholeInTheChanges(t *testing.T) {
	onDisk := func() *Chip {
		chip, _, err := Open(newImage(t, Header{Geometry: Geometry{Levels: 16, Blocks: 8, BlockCells: 1024, WordlineCells: 128}, Capacity: 4096, Code: "raw"}), false)
		testkit.Must(t, err)
		t.Cleanup(func() { testkit.Must(t, chip.Close()) })
		return chip
	}
	inMemory, other := redoChips(t)
	for _, chip := range []*Chip{inMemory, onDisk()} {
		const refused = 2
		chip.TakeChanges(nil)
		testkit.Must(t, chip.Program(refused, bytes.Repeat([]byte{0x55}, len(chip.Cells(refused))), Spare{Generation: 1}))
		run := &levelled{levels: []byte{1, 2, refused: 4, 6, 7, 8}, errs: make([]error, 6)}
		chip.ProgramRun(0, len(run.levels), run)
		run.levels[refused] = 5
		for w, level := range run.levels {
			cells, _, intact := chip.Read(w)
			if !intact || cells[0] != level*0x11 || errors.Is(run.errs[w], ErrLevel) != (w == refused) {
				t.Errorf("wordline %d has %#x, after %v", w, cells[0], run.errs[w])
			}
		}
	}
	changes, whole := inMemory.TakeChanges(nil)
	testkit.Must(t, other.Redo(changes))
	if !whole || !bytes.Equal(inMemory.image, other.image) {
		t.Errorf("a chip that redoes the changes differs, after a list that is whole: %t", whole)
	}
}
