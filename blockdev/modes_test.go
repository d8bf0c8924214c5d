package blockdev

import (
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/internal/testkit"
)

func TestASpecNamesItsModes(t *testing.T) {
	for spec, want := range map[string]string{
		"pslc": "pslc", "RAW:levels=4": "pmlc", "raw:levels=16": "raw", "raw:levels=6": "raw:levels=6", "trellis:levels=8:bits=1": "trellis:bits=1:levels=8",
		"raw+trellis": "raw+trellis:bits=1.5", "Raw+PSLC": "raw+pslc", "raw+imbalance:levels=8": "raw+imbalance:a=3:levels=8",
	} {
		code := mustCode(t, spec, 16)
		if code.Spec() != want || code.Levels() != 16 || mustCode(t, want, 16).Spec() != want {
			t.Errorf("%s is %s", spec, code.Spec())
		}
	}
	for spec, words := range map[string]string{
		"raw+raw": "as dense as raw", "trellis+raw": "first is always uncoded", "raw+pslc+pmlc": "at most two", "raw+": "unknown code", "raw:levels=32": "denser",
		"raw:levels=1": "from 2 up", "raw:levels=x": "from 2 up", "raw:levels=2:levels=4": "one whole number", "imbalance:levels=2": "levels",
	} {
		if _, err := NewCode(spec, "frontier", 16); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: %v", spec, err)
		}
	}
}

func TestTwoModesHaveTheCapacityOfRawAndFewerLevelsTheirShare(t *testing.T) {
	for _, levels := range []int{8, 16, 32} {
		for _, size := range []Size{{Raw: 512 << 20, SparePercent: 10}, {Usable: 5 << 20, SparePercent: 7, EraseBlock: 128 << 10, Dies: 3}} {
			raw, capacity, err := Plan(mustCode(t, "raw", levels), size)
			testkit.Must(t, err)
			for _, spec := range []string{"raw+trellis", "raw+pslc", "raw+imbalance"} {
				if g, got, err := Plan(mustCode(t, spec, levels), size); err != nil || got != capacity || g.Base() != raw {
					t.Errorf("%s at %d levels: %+v with %d bytes, %v", spec, levels, g, got, err)
				}
			}
		}
	}
	for spec, want := range map[string]int{"pslc": 64, "pmlc": 128, "ptlc": 192} {
		if g, _, err := Plan(mustCode(t, spec, 16), Size{Raw: 64 << 20, SparePercent: 10}); err != nil || g.Wordlines() != want || g.Blocks != 64 {
			t.Errorf("%s: %+v, %v", spec, g, err)
		}
	}
}

func TestEveryModeKeepsItsDataAndItsCountersAcrossRestarts(t *testing.T) {
	for spec, levels := range map[string]int{"raw+imbalance": 16, "raw+trellis": 8, "raw+pslc": 32, "raw+trellis:bits=1:levels=8": 32, "pmlc": 16, "imbalance:levels=8": 32} {
		r := newRig(t, mustCode(t, spec, levels), 16, 12, Policy{Separate: true})
		for _, among := range []int{10, r.capacityBlocks(), 10, r.capacityBlocks() / 2} {
			testkit.Must(t, r.Trim(0, int64(len(r.model))))
			clear(r.model)
			r.overwrite(150, min(10, among))
			r.write(0, among*BlockSize)
			r.overwrite(150, among)
			before := r.Stats()
			testkit.Must(t, r.commit(among == 10))
			r.restart()
			testkit.Must(t, r.commit(false))
			after := r.Stats()
			r.verify()
			after.Recovery = before.Recovery
			after.Policy.Overruled = before.Policy.Overruled // each mount counts from 0
			for i, figure := range after.Figures() {
				if was := before.Figures()[i]; figure != was {
					t.Fatalf("%s: %v became %v", spec, was, figure)
				}
			}
		}
		if hot := r.Stats().Hot; strings.Contains(spec, "+") != (hot.Folds != nil && *hot.Folds > 0 && *hot.Erases > 0) {
			t.Errorf("%s:\n%s", spec, new(r.Stats()).Text())
		}
	}
}

func hotWhenRewritten() *placement.Factory {
	const base, hot = 0, 1
	return &placement.Factory{Name: "rewritten", New: func(placement.Shape) placement.Scheme {
		return placement.Scheme{
			Streams:  []placement.Stream{base: {}, hot: {Mode: placement.Hot}},
			Relocate: func(placement.Chip, placement.Move) int { return base },
			Place: func(chip placement.Chip, w placement.Write) int {
				if chip.Locate(w.Block) == placement.None {
					return base
				}
				return hot
			},
		}
	}}
}

func TestEachModesFiguresAreThoseOfItsCells(t *testing.T) {
	r := newRig(t, mustCode(t, "raw+imbalance:levels=8", 16), 16, 12, Policy{Scheme: hotWhenRewritten()})
	r.write(0, 40*BlockSize)
	r.write(0, 8*BlockSize)
	want := map[string][]uint64{"raw": make([]uint64, 16), "imbalance:a=3:levels=8": make([]uint64, 8)}
	for w := range ftl.Place(16 * 12) {
		if _, end := r.table.Span(int(w / 12)); w >= end || r.chip.Erased(int(w)) {
			continue
		}
		levels := balance.Levels(r.chip.Cells(int(w)), 16)
		for i := range levels[1:] {
			want[r.modeName(w)][max(levels[i]-levels[i+1], levels[i+1]-levels[i])]++
		}
	}
	s, model := r.Stats(), ici.DefaultModel()
	if !slices.Equal(s.Uncoded.ICI.AdjacentDifferences, want["raw"]) || !slices.Equal(s.Hot.ICI.AdjacentDifferences, want["imbalance:a=3:levels=8"]) {
		t.Errorf("the cells have %v:\n%s", want, s.Text())
	}
	hot := *s.Hot.ICI.MaxWordlineImbalance
	if *s.Uncoded.ICI.MaxWordlineImbalance != 15 || hot != 2 || *s.Hot.ICI.WorstCaseBER != model.InMode(16, 8).BER(8, hot) || *s.ICI.WorstCaseBER != model.BER(16, 15) {
		t.Error(s.Text())
	}
	line, err := r.Inspect(0)
	if err != nil || line.Mode != "imbalance:a=3:levels=8" || *s.Hot.DataBytes != 8*BlockSize || *s.Hot.WriteShare != 8.0/48 || *s.Hot.EraseBlocks != 2 {
		t.Errorf("%s, %v:\n%s", line.Mode, err, s.Text())
	}
	r.medium.image[line.ImageOffset] ^= 1
	if faults := r.Check(false); len(faults) != 1 || faults[0].Block != 0 || !strings.Contains(faults[0].Reason, line.Mode) {
		t.Errorf("got %v", faults)
	}
}
