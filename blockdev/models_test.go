package blockdev

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

// watch starts the device again with new models, from a final checkpoint.
func (r *rig) watch(times timing.Params, worn wear.Params) {
	r.t.Helper()
	testkit.Must(r.t, r.commit(true))
	var err error
	r.config.Timing, r.config.Wear = nil, nil
	if times != (timing.Params{}) {
		r.config.Timing, err = timing.New(times, r.chip.Geometry())
	} else if worn.On() {
		r.config.Wear, err = wear.New(worn, r.chip.Geometry())
	}
	testkit.Must(r.t, err)
	r.restart()
	testkit.Must(r.t, r.commit(false))
}

func TestCodingIsChargedFor(t *testing.T) {
	femu, err := timing.Preset("femu")
	testkit.Must(t, err)
	pulses := femu
	pulses.Pulses = true
	// A first write, a rewrite, a write of part of the block, and a read.
	for _, c := range []struct {
		spec  string
		times timing.Params
		want  [4]int
	}{
		{"raw", femu, [4]int{200, 200, 240, 40}},
		{"imbalance", femu, [4]int{533, 640, 640, 106}},
		{"raw", pulses, [4]int{200, 200, 240, 40}},
		{"womv", pulses, [4]int{80, 160, 160, 80}}, // it rises by at most 3 in 15
	} {
		r := newRig(t, mustCode(t, c.spec, 16), 6, 4, Policy{})
		r.watch(c.times, wear.Params{})
		var got [4]int
		for i, length := range []int{BlockSize, BlockSize, 100} {
			r.ResetStats()
			r.write(0, length)
			got[i] = int(*r.Stats().Timing.Write.Max)
		}
		_, err := r.ReadAt(make([]byte, 2*BlockSize), 0) // the second block has no wordline
		got[3] = int(*r.Stats().Timing.Read.Max)
		if err != nil || got != c.want {
			t.Errorf("%s, %+v: %v µs, want %v: %v", c.spec, c.times, got, c.want, err)
		}
	}
}

func TestRisesAndMeanLevelsAreThoseOfTheCells(t *testing.T) {
	for spec, levels := range map[string]int{"imbalance": 16, "womv": 32, "raw": 32, "lattice": 8} {
		r := newRig(t, mustCode(t, spec, levels), 6, 4, Policy{})
		for range r.config.Code.Writes() {
			before := slices.Clone(r.chip.Cells(0))
			r.write(0, BlockSize)
			old, now, rise, sum := balance.Levels(before, levels), balance.Levels(r.chip.Cells(0), levels), 0, 0
			for i := range now {
				rise, sum = max(rise, now[i]-old[i]), sum+now[i]
			}
			after := slices.Clone(r.chip.Cells(0))
			copy(r.chip.Cells(0), before)
			got := r.chip.LargestRise(0, after)
			copy(r.chip.Cells(0), after)
			if got != rise || r.meanLevel(0) != float64(sum)/float64(4*len(now)) {
				t.Errorf("%s: a rise of %d, want %d; a mean of %v", spec, got, rise, r.meanLevel(0))
			}
		}
	}
}

func TestErrorsNeverHarmTheCells(t *testing.T) {
	for _, spec := range []string{"raw", "imbalance", "imbalance:a=4", "trellis"} {
		r := newRig(t, mustCode(t, spec, 16), 6, 4, Policy{})
		r.write(0, len(r.model))
		got := make([]byte, len(r.model))

		r.watch(timing.Params{}, wear.Params{Endurance: 10, Age: 100, ECC: wear.DefaultECC, Errors: true})
		if _, err := r.ReadAt(got, 0); !errors.Is(err, ErrUncorrectable) || *r.Stats().Errors.UncorrectableReads != 1 {
			t.Errorf("%s: %v", spec, err)
		}

		r.watch(timing.Params{}, wear.Params{Endurance: 1000, Age: 1000, Errors: true})
		r.overwrite(300, r.capacityBlocks()) // merges and relocations read without errors
		r.write(5, 100)
		_, err := r.ReadAt(got, 0)
		wrong := uint64(0)
		for i := range 8 * len(got) {
			wrong += uint64((got[i/8] ^ r.model[i/8]) >> (i % 8) & 1)
		}
		if counted := *r.Stats().Errors.DataBitErrors; err != nil || wrong == 0 || counted != wrong {
			t.Errorf("%s: %d wrong bits, counted as %d: %v", spec, wrong, counted, err)
		}

		r.watch(timing.Params{}, wear.Params{})
		r.verify()
	}
}

func TestWearOutlastsRestartsAndStartsFromTheErases(t *testing.T) {
	r := newRig(t, mustCode(t, "imbalance", 16), 8, 4, Policy{})
	r.overwrite(2000, r.capacityBlocks())
	params := wear.Params{Endurance: 1000, ECC: wear.DefaultECC}
	r.watch(timing.Params{}, params)
	if s := r.Stats(); *s.Wear.Mean != s.Erases.Mean || s.Erases.Mean == 0 {
		t.Fatalf("a wear of %v after %v erases", *s.Wear.Mean, s.Erases.Mean)
	}
	r.overwrite(2000, r.capacityBlocks())
	before := r.Stats()
	r.watch(timing.Params{}, wear.Params{})
	r.watch(timing.Params{}, params)
	if *r.Stats().Wear.Mean != *before.Wear.Mean || *before.Wear.Mean <= before.Erases.Mean {
		t.Errorf("a wear of %v became %v, after %v erases", *before.Wear.Mean, *r.Stats().Wear.Mean, before.Erases.Mean)
	}
}

// fickle fails writes of a code as it is told.
type fickle struct {
	Code
	fail func(data []byte, write int) error
}

func (f fickle) Encode(next, cells, data []byte, write int) error {
	if err := f.fail(data, write); err != nil {
		return err
	}
	return f.Code.Encode(next, cells, data, write)
}

func TestAWriteThatFindsItsWordlineUsedUpGoesElsewhereOnce(t *testing.T) {
	code := fickle{mustCode(t, "imbalance", 16), func(data []byte, write int) error {
		if write > 1 && (int(data[0])+write)%5 == 0 {
			return ErrUsedUp
		}
		return nil
	}}
	for _, policy := range []Policy{{}, {NoReuse: true}, {BitlineLimit: 6}} {
		r := newRig(t, code, 8, 16, policy)
		blocks := 0
		for range 60 {
			offset := r.random.IntN(len(r.model) / 4)
			r.write(offset, len(r.model)-offset)
			blocks += r.capacityBlocks() - offset/BlockSize
		}
		r.verify()
		if p := r.Stats().Programs; p.UsedUpEarly == 0 || p.Fresh+p.InPlace+p.Reused != uint64(blocks) {
			t.Errorf("%+v: %+v for %d blocks", policy, p, blocks)
		}
	}
}

func TestATrellisWordlineThatNoSeedFitsIsUsedUpOnAFullDevice(t *testing.T) {
	r := newRig(t, mustCode(t, "trellis", 16), 5, 4, Policy{})
	r.write(0, len(r.model))
	for round := range uint64(20) {
		// Every cell at the top of the next window leaves that write no choice.
		w := r.table.Locate(3)
		write := r.table.Wordline(w).Generation
		top := r.config.Code.Ceiling(write + 1)
		testkit.Must(t, r.chip.Program(int(w), bytes.Repeat([]byte{byte(top * 0x11)}, len(r.chip.Cells(0))), nand.Spare{Generation: write, Low: top, High: top, Owner: 3}))
		r.write(3*BlockSize, BlockSize)
		r.verify()
		if r.table.Locate(3) == w || r.Stats().Programs.UsedUpEarly != round+1 {
			t.Fatalf("round %d: %+v", round, r.Stats().Programs)
		}
	}
}

func TestACodeThatFailsOnASoundWordlineIsNamed(t *testing.T) {
	for failing, cause := range map[int]error{1: ErrUsedUp, 2: errors.New("a bug")} {
		r := newRig(t, fickle{mustCode(t, "imbalance", 16), func(_ []byte, write int) error {
			if write == failing {
				return cause
			}
			return nil
		}}, 5, 4, Policy{})
		if err := errors.Join(r.tryWrite([]byte{1}, 0), r.tryWrite([]byte{2}, 0)); !errors.Is(err, cause) || !strings.Contains(err.Error(), "imbalance") {
			t.Errorf("write %d: %v", failing, err)
		}
	}
}

func TestGenerationsPastTheThirtySecondAreCountedAndKept(t *testing.T) {
	r := newRig(t, mustCode(t, "trellis:bits=1", 32), 5, 4, Policy{})
	r.overwrite(66, 1)
	testkit.Must(t, r.commit(true))
	r.restart()
	if !slices.Equal(r.Stats().Programs.ByGeneration, slices.Repeat([]uint64{1}, 66)) {
		t.Error(r.Stats().Programs.ByGeneration)
	}
}
