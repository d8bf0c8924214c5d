package blockdev

import (
	"errors"
	"maps"
	"slices"
	"testing"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/internal/testkit"
)

// asFormat1 takes the checksums out of the stored map.
func (r *rig) asFormat1() {
	for key, value := range r.records {
		if key>>kindShift == pageKind {
			r.records[key] = value[:len(value)/9*5]
		}
	}
}

func TestRecordsMayBeOlderOrLonger(t *testing.T) {
	for _, change := range []func(*rig){(*rig).asFormat1, func(r *rig) {
		for key, value := range r.records {
			r.records[key] = append(value, "a later field"...)
		}
	}} {
		r := newRig(t, mustCode(t, "imbalance", 16), 14, 4, Policy{})
		r.write(0, len(r.model))
		testkit.Must(t, r.commit(true))
		want, before := r.Stats(), maps.Clone(r.records)
		change(r)
		r.restart()
		testkit.Must(t, r.commit(true))
		r.verify()
		if r.Stats().Programs.Total != want.Programs.Total || len(r.records[pageKind<<kindShift|1]) < len(before[pageKind<<kindShift|1]) {
			t.Error("the counters or the checksums are missing")
		}
	}
}

func TestAWordlineFromAnotherTimeIsNotRead(t *testing.T) {
	for _, final := range []bool{true, false} {
		r := newRig(t, mustCode(t, "imbalance", 16), 6, 4, Policy{})
		r.write(0, len(r.model))
		older := slices.Clone(r.medium.image)
		r.write(0, BlockSize)
		testkit.Must(t, r.commit(final))
		copy(r.medium.image, older) // a write that the host lost
		r.restart()
		r.onlyDamaged(0)
	}
}

func TestASalvageKeepsOnlyWhatWasRecorded(t *testing.T) {
	for _, spec := range []string{"imbalance", "raw"} {
		for _, stale := range []string{"map", "cells", "map of format 1"} {
			r := newRig(t, mustCode(t, spec, 16), 12, 4, Policy{})
			r.write(0, len(r.model))
			testkit.Must(t, r.commit(true))
			image, model, records := slices.Clone(r.medium.image), slices.Clone(r.model), maps.Clone(r.records)
			r.overwrite(400, 6) // enough for wordlines to come back to the same block, at the same generation
			testkit.Must(t, r.commit(true))
			if stale == "cells" {
				copy(r.medium.image, image)
			} else {
				r.model, r.records = model, records
			}
			if stale == "map of format 1" {
				r.asFormat1()
			}
			r.restartWith(Restorer{Salvage: true})
			kept, got := 0, make([]byte, BlockSize)
			for block, want := range slices.Collect(slices.Chunk(r.model, BlockSize)) {
				if _, err := r.ReadAt(got, int64(block*BlockSize)); err == nil && slices.Equal(got, want) {
					kept++
				} else if !errors.Is(err, ErrDamaged) {
					t.Fatalf("%s, stale %s: block %d is wrong: %v", spec, stale, block, err)
				}
			}
			if lost := len(r.Check(true)); kept+lost != r.capacityBlocks() || lost == 0 || (kept == 0) != (stale == "map of format 1") {
				t.Errorf("%s, stale %s: %d blocks kept and %d named", spec, stale, kept, lost)
			}
			r.write(0, len(r.model))
			r.overwrite(300, r.capacityBlocks())
			r.verify()
		}
	}
}

// FuzzRecords replaces one record of a device. It must be refused, or leave a device that can be checked and written.
func FuzzRecords(f *testing.F) {
	r := newRig(f, mustCode(f, "raw", 16), 6, 2, Policy{})
	r.write(0, len(r.model))
	r.overwrite(20, r.capacityBlocks())
	testkit.Must(f, r.commit(false))
	for key, value := range r.records {
		f.Add(key, value)
	}
	f.Fuzz(func(t *testing.T, key uint64, value []byte) {
		chip, err := nand.New(r.chip.Geometry(), &watchedMedium{image: slices.Clone(r.medium.image)})
		testkit.Must(t, err)
		fuzzed := &rig{t: t, model: slices.Clone(r.model), records: maps.Clone(r.records)}
		fuzzed.records[key] = value
		fuzzed.Device, err = Restore(chip, r.config, fuzzed.eachRecord)
		if err != nil {
			return
		}
		fuzzed.Check(true)
		fuzzed.Stats()
		for range 3 {
			testkit.Must(t, fuzzed.tryWrite(r.noise[:len(r.model)], 0))
		}
		fuzzed.verify()
		testkit.Must(t, fuzzed.Close())
	})
}
