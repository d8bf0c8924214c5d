package blockdev

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"reflect"
	"sync"
	"testing"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/internal/testkit"
)

// writtenMedium takes writes as a file does, one at a time.
type writtenMedium struct {
	*watchedMedium
	mu sync.Mutex
	// before is told of each write, and can fail the write half way.
	before func(p []byte, offset int64) error
	runs   int
}

func (m *writtenMedium) WriteThrough(p []byte, offset int64) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := m.before(p, offset); err != nil {
		copy(m.image[offset:], p[:len(p)/2])
		return err
	}
	if len(p) > 8*BlockSize && bytes.Count(p, []byte{0}) < len(p) {
		m.runs++
	}
	copy(m.image[offset:], p)
	return nil
}

// newRigWithRuns has erase blocks that are no multiple of a run.
func newRigWithRuns(t *testing.T, code Code, before func(p []byte, offset int64) error) (*rig, *writtenMedium) {
	r := newRig(t, code, 10, 45, Policy{})
	medium := &writtenMedium{watchedMedium: r.medium, before: before}
	chip, err := nand.New(r.geometry, medium)
	testkit.Must(t, err, r.Close())
	r.Device, err = New(chip, r.config)
	testkit.Must(t, err)
	return r, medium
}

//womfs:concurrent
func TestRunsSideBySideLeaveWhatSingleProgramsDo(t *testing.T) {
	for spec, levels := range map[string]int{"imbalance": 16, "raw": 16, "womv": 32, "raw+imbalance": 16} {
		code, failures := mustCode(t, spec, levels), rand.New(rand.NewPCG(1, 1))
		inRuns, medium := newRigWithRuns(t, code, func([]byte, int64) error {
			if failures.IntN(100) == 0 {
				return errors.New("the host is full")
			}
			return nil
		})
		singly := newRig(t, code, 10, 45, Policy{})
		for _, r := range []*rig{inRuns, singly} {
			r.write(0, len(r.model))
			for range 30 {
				r.overwrite(3, r.capacityBlocks())
				// The damaged wordline cannot take its write, which breaks a run in two.
				damaged := r.chip.Offset(int(r.table.Locate(uint32(r.capacityBlocks() / 2))))
				r.medium.image[damaged] = 0xff
				offset := r.random.IntN(len(r.model) / 4)
				r.write(offset, len(r.model)*3/4)
			}
			r.verify()
		}
		g := singly.geometry
		start, end := g.Offset(0), g.Offset(g.Blocks*g.Wordlines())
		if medium.runs < 10 || !reflect.DeepEqual(inRuns.Stats(), singly.Stats()) {
			t.Errorf("%s: after %d runs, %+v is not %+v", spec, medium.runs, inRuns.Stats(), singly.Stats())
		}
		// With two modes, a store leaves in a slot's padding what a write clears.
		if g.HotCells == 0 && !bytes.Equal(inRuns.medium.image[start:end], singly.medium.image[start:end]) {
			t.Errorf("%s: the images differ", spec)
		}
	}
}

func TestAKillWithinARunMarksItsTearAndChangesNoOtherByte(t *testing.T) {
	var r *rig
	var killed [][]byte
	random, watching := rand.New(rand.NewPCG(2, 2)), false
	r, _ = newRigWithRuns(t, mustCode(t, "imbalance", 16), func(p []byte, offset int64) error {
		if watching && (len(p) > 1 || random.IntN(32) == 0) {
			// The kernel ends a write early only at the end of a page.
			cut := max((offset+random.Int64N(int64(len(p))))&^(BlockSize-1), offset)
			image := bytes.Clone(r.medium.image)
			copy(image[offset:cut], p)
			killed = append(killed, image)
		}
		return nil
	})
	const blocks = 4 * runBlocks
	r.write(0, blocks*BlockSize)
	testkit.Must(t, r.commit(false))
	old, changed := bytes.Clone(r.model[:blocks*BlockSize]), bytes.Clone(r.model[:blocks*BlockSize])
	for at := 0; at < len(changed); at += BlockSize {
		changed[at] ^= 0xff
	}
	watching = true
	testkit.Must(t, r.tryWrite(changed, 0))
	watching = false

	var torn int
	for _, image := range killed {
		chip, err := nand.New(r.geometry, &watchedMedium{image: image})
		testkit.Must(t, err)
		for block := range uint32(blocks) {
			_, spare, intact := chip.Read(int(r.table.Locate(block)))
			if !intact && !spare.Interrupted {
				t.Fatalf("block %d is torn, and has no mark", block)
			}
		}
		d, err := Restorer{}.Restore(chip, r.config, r.eachRecord)
		testkit.Must(t, err)
		got := make([]byte, len(old))
		_, err = d.ReadAt(got, 0)
		torn += d.Stats().Recovery.TornWordlines
		testkit.Must(t, err, d.Close())
		for at := 0; at < len(old); at += BlockSize {
			if !bytes.Equal(got[at+1:at+BlockSize], old[at+1:at+BlockSize]) {
				t.Fatalf("block %d has changed outside the write", at/BlockSize)
			}
		}
	}
	if torn == 0 {
		t.Errorf("%d kills tore nothing", len(killed))
	}
}
