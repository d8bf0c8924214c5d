package blockdev

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func (r *rig) cellsOf(block int) []byte { return r.chip.Cells(int(r.table.Locate(uint32(block)))) }

// onlyDamaged checks that one block fails, however it is read, and that the rest are right.
func (r *rig) onlyDamaged(damaged int) {
	r.t.Helper()
	got := make([]byte, BlockSize)
	for block := range r.capacityBlocks() {
		_, err := r.ReadAt(got, int64(block*BlockSize))
		if block == damaged && !errors.Is(err, ErrDamaged) || block != damaged && (err != nil || !bytes.Equal(got, r.model[block*BlockSize:][:BlockSize])) {
			r.t.Fatalf("block %d: %v", block, err)
		}
	}
	if err := r.tryWrite([]byte{1}, damaged*BlockSize+5); !errors.Is(err, ErrDamaged) {
		r.t.Fatalf("a partial write: %v", err)
	}
}

func TestDamageCostsOneBlockUntilItIsOverwritten(t *testing.T) {
	damages := map[string]func(cells []byte){
		"one bit":         func(cells []byte) { cells[100] ^= 1 },
		"an unused state": func(cells []byte) { cells[5000] = 0xF0 },
		"a valid state": func(cells []byte) {
			cells[0] = cells[slices.IndexFunc(cells, func(c byte) bool { return c != cells[0] })]
		},
		"zeros": func(cells []byte) { clear(cells[4096:8192]) },
	}
	events := map[string]func(*rig){
		"nothing":    func(*rig) {},
		"a crash":    func(r *rig) { r.restart() },
		"collection": func(r *rig) { r.overwrite(3000, r.capacityBlocks()-1) },
		"a repair":   func(r *rig) { r.Check(true) },
	}
	for damage, spoil := range damages {
		for event, happen := range events {
			t.Run(damage+" then "+event, func(t *testing.T) {
				r := newRig(t, mustCode(t, "imbalance", 16), 6, 4, Policy{})
				for range 3 {
					r.write(0, len(r.model))
				}
				testkit.Must(t, r.commit(false))
				last := r.capacityBlocks() - 1
				spoil(r.cellsOf(last))
				happen(r)
				r.onlyDamaged(last)
				if faults := r.Check(false); len(faults) != 1 || faults[0].Block != int64(last) || faults[0].WrittenOff != (event == "a repair") {
					t.Fatalf("faults: %v", faults)
				}
				testkit.Must(t, r.commit(false))
				r.restart()
				r.onlyDamaged(last)
				r.write(last*BlockSize, BlockSize)
				r.verify()
			})
		}
	}
}

func TestWritesGetPastAChipFullOfGarbage(t *testing.T) {
	for _, spec := range []string{"imbalance", "raw"} {
		r := newRig(t, mustCode(t, spec, 16), 6, 4, Policy{})
		r.write(0, len(r.model)/2)
		testkit.Must(t, r.commit(true))
		copy(r.medium.image, bytes.Repeat([]byte{0xF0, 0x0F}, len(r.medium.image)/2))
		r.restart()
		r.write(0, len(r.model))
		r.overwrite(500, r.capacityBlocks())
		r.verify()
	}
}

func TestAWordlineServesOnlyItsOwnBlock(t *testing.T) {
	r := newRig(t, mustCode(t, "imbalance", 16), 6, 4, Policy{})
	r.write(0, len(r.model))
	testkit.Must(t, r.commit(true))
	const entryBytes = 5
	page := r.records[pageKind<<kindShift]
	copy(page[:entryBytes], page[entryBytes:])
	r.restart()
	r.onlyDamaged(0)
}

func TestRecoveryMendsAKilledProgram(t *testing.T) {
	r := newRig(t, mustCode(t, "imbalance", 16), 6, 4, Policy{})
	r.write(0, BlockSize)
	testkit.Must(t, r.commit(false))
	before := slices.Clone(r.medium.image)
	r.write(0, 3)
	start, end := r.chip.Geometry().Offset(0), r.chip.Geometry().Offset(1)
	copy(r.medium.image[start+9:end], before[start+9:]) // nine pairs made it
	r.medium.image[end-15] = 0xB5                       // and the busy mark is still there
	r.restart()
	r.verify()
	if line, err := r.Inspect(0); err != nil || line.Generation != 2 || r.recovery != (Recovery{Crashed: true, TornWordlines: 1}) {
		t.Errorf("generation %d, %+v, %v", line.Generation, r.recovery, err)
	}
}
