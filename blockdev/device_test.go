package blockdev

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"sync"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestRandomOperationsOnAFullDevice(t *testing.T) {
	specs := []string{"imbalance", "raw", "stack", "imbalance:a=4", "womv", "lattice:d=3", "trellis"}
	for seed := range uint64(28) {
		random := rand.New(rand.NewPCG(seed, 1))
		code := mustCode(t, specs[seed%7], []int{16, 8, 16, 32}[seed%4])
		policy := Policy{
			GC: []GC{CostBenefit, Greedy, FIFO, Random}[random.IntN(4)], NoReuse: random.IntN(4) == 0, Seed: seed,
			WearGap: random.IntN(4), BitlineLimit: random.IntN(2) * (code.Ceiling(1) + random.IntN(6)),
		}
		if testing.Short() && seed%7 > 1 {
			continue
		}
		t.Run(fmt.Sprintf("%s/%d/%+v", code.Spec(), code.Levels(), policy), func(t *testing.T) {
			r := newRig(t, code, 4+random.IntN(5), 2+random.IntN(7), policy)
			r.write(0, len(r.model))
			for range 600 {
				offset := random.IntN(len(r.model))
				length := 1 + random.IntN(min(len(r.model)-offset, 4*BlockSize))
				switch n := random.IntN(100); {
				case n < 85:
					r.write(offset, length)
				case n < 92:
					testkit.Must(t, r.Trim(int64(offset), int64(length)))
					if first, end := (offset+BlockSize-1)&^(BlockSize-1), (offset+length)&^(BlockSize-1); first < end {
						clear(r.model[first:end])
					}
				case n < 97:
					testkit.Must(t, r.commit(false))
				default:
					testkit.Must(t, r.commit(random.IntN(2) == 0))
					before := r.Stats()
					r.restart()
					if r.recovery.Crashed {
						before.Recovery.Crashes++
					}
					before.Recovery.Crashed = r.recovery.Crashed
					if !reflect.DeepEqual(before, r.Stats()) {
						t.Fatalf("a restart changed the stats from %+v to %+v", before, r.Stats())
					}
					r.verify()
				}
			}
			r.verify()
			if s := r.Stats(); s.Erases.Total == 0 || policy.BitlineLimit > 0 && alongBitlines(s) > policy.BitlineLimit {
				t.Errorf("%d erases, %d levels along the bitlines", s.Erases.Total, alongBitlines(s))
			}
		})
	}
}

//womfs:concurrent
func TestWritersReadersAndCheckpointsTogether(t *testing.T) {
	for _, policy := range []Policy{{}, {BitlineLimit: 5, WearGap: 2}} {
		r := newRig(t, mustCode(t, "imbalance", 16), 12, 32, policy)
		const workers = 4
		share := len(r.model)/workers - 100 // so neighbours share a block
		var running sync.WaitGroup
		for worker := range workers {
			running.Go(func() {
				random := rand.New(rand.NewPCG(uint64(worker), 3))
				for range 80 {
					offset := random.IntN(share)
					data := r.noise[random.IntN(BlockSize):][:1+random.IntN(share-offset)]
					offset += worker * share
					got := make([]byte, len(data))
					err := r.tryWrite(data, offset)
					if _, readErr := r.ReadAt(got, int64(offset)); errors.Join(err, readErr) != nil || !bytes.Equal(got, data) {
						t.Errorf("worker %d: wrong data: %v", worker, errors.Join(err, readErr))
					}
					if random.IntN(10) == 0 && r.commit(false) != nil {
						t.Error("a checkpoint failed")
					}
				}
			})
		}
		running.Wait()
		r.verify()
		if got := alongBitlines(r.Stats()); policy.BitlineLimit > 0 && got > policy.BitlineLimit {
			t.Errorf("%d levels along the bitlines", got)
		}
	}
}

func TestReadsAndWritesGoOnDuringACommit(t *testing.T) {
	r := newRig(t, mustCode(t, "imbalance", 16), 6, 8, Policy{})
	r.write(0, BlockSize)
	testkit.Must(t, r.Checkpoint(false).Commit(func() error {
		r.write(BlockSize, BlockSize)
		r.verify()
		return nil
	}))
}

func TestStaleWordlinesAreReusedUnlessTurnedOff(t *testing.T) {
	for _, noReuse := range []bool{false, true} {
		r := newRig(t, mustCode(t, "imbalance", 16), 6, 8, Policy{NoReuse: noReuse})
		for range 5 * 8 * 9 {
			r.write(0, BlockSize)
			testkit.Must(t, r.Trim(0, BlockSize))
		}
		if s := r.Stats(); (s.Erases.Total > 0) != noReuse || (s.Programs.Reused == 0) != noReuse {
			t.Errorf("no reuse %t: %d erases, %d reused", noReuse, s.Erases.Total, s.Programs.Reused)
		}
	}
}

func TestWearStaysWithinTheGap(t *testing.T) {
	policies, gaps := []GC{CostBenefit, Greedy, FIFO, Random}, []int{2, 0, 8}
	if testing.Short() {
		policies, gaps = policies[:1], gaps[:1]
	}
	for _, gc := range policies {
		for _, gap := range gaps {
			r := newRig(t, mustCode(t, "raw", 16), 32, 16, Policy{GC: gc, WearGap: gap})
			data := r.capacityBlocks() * 3 / 4
			r.write(0, data*BlockSize)
			worst := 0
			for range 60 {
				r.overwrite(400, data/2)
				testkit.Must(t, r.commit(false))
				s := r.Stats()
				worst = max(worst, s.Erases.Max-s.Erases.Min)
			}
			if gap == 0 && worst < 30 || gap > 0 && worst > gap+2 {
				t.Errorf("%s, gap %d: erase counts were %d apart", gc, gap, worst)
			}
			r.verify()
		}
	}
}

func TestReadsAndWritesDoNotAllocate(t *testing.T) {
	if raceDetector {
		t.Skip("the race detector makes sync.Pool drop what it is given")
	}
	r := newRig(t, mustCode(t, "imbalance", 16), 8, 64, Policy{})
	buffer := make([]byte, 100*BlockSize)
	if allocations := testing.AllocsPerRun(200, func() {
		for _, length := range []int{100, BlockSize, len(buffer)} {
			offset := int64(r.random.IntN(len(r.model) - length))
			_, writeErr := r.WriteAt(r.noise[:length], offset)
			_, readErr := r.ReadAt(buffer[:length], offset)
			testkit.Must(t, errors.Join(writeErr, readErr))
		}
	}); allocations > 0 || r.Stats().Programs.Relocated == 0 {
		t.Errorf("%v allocations a round, %d relocations", allocations, r.Stats().Programs.Relocated)
	}
}

func TestRequestsOutsideTheDeviceAreRefused(t *testing.T) {
	r := newRig(t, mustCode(t, "raw", 16), 4, 4, Policy{})
	for _, offset := range []int64{-1, int64(len(r.model)) - 1, 1<<63 - 1} {
		_, writeErr := r.WriteAt(make([]byte, 2), offset)
		_, readErr := r.ReadAt(make([]byte, 2), offset)
		_, inspectErr := r.Inspect(offset)
		if writeErr == nil || readErr == nil || inspectErr == nil || r.Trim(offset, 2) == nil {
			t.Errorf("offset %d was taken", offset)
		}
	}
}
