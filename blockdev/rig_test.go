package blockdev

import (
	"bytes"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/internal/testkit"
)

func mustCode(t testing.TB, spec string, levels int) Code {
	t.Helper()
	code, err := NewCode(spec, "frontier", levels)
	testkit.Must(t, err)
	return code
}

// watchedMedium is memory that outlasts its chip, and reports each change.
type watchedMedium struct {
	image   []byte
	changed func(offset int64, length int)
}

func (m *watchedMedium) Bytes() []byte { return m.image }
func (m *watchedMedium) Sync() error   { return nil }
func (m *watchedMedium) Close() error  { return nil }

func (m *watchedMedium) Changed(offset int64, length int) {
	if m.changed != nil {
		m.changed(offset, length)
	}
}

// rig is a device as full as it can be made, with small erase blocks, beside the bytes that it should hold.
type rig struct {
	*Device
	t       testing.TB
	config  Config // for the next restart
	medium  *watchedMedium
	model   []byte
	noise   []byte
	random  *rand.Rand
	storing sync.Mutex
	records map[uint64][]byte
}

func newRig(t testing.TB, code Code, blocks, wordlines int, policy Policy) *rig {
	t.Helper()
	g := withModes(nand.Geometry{Blocks: blocks, BlockCells: wordlines * code.Cells()}, code)
	r := &rig{
		t: t, medium: &watchedMedium{image: make([]byte, g.ImageBytes())}, model: make([]byte, mostCapacity(g)),
		random: rand.New(rand.NewPCG(policy.Seed, 7)), records: map[uint64][]byte{},
	}
	r.noise = make([]byte, len(r.model)+BlockSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(r.noise)
	chip, err := nand.New(g, r.medium)
	testkit.Must(t, err)
	r.config = Config{Code: code, Capacity: mostCapacity(g), Policy: policy}
	r.Device, err = New(chip, r.config)
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, r.Close()) })
	return r
}

func (r *rig) commit(final bool) error {
	r.storing.Lock()
	defer r.storing.Unlock()
	c := r.Checkpoint(final)
	return c.Commit(func() error {
		for _, record := range c.Records {
			r.records[record.Key] = record.Value
			if record.Value == nil {
				delete(r.records, record.Key)
			}
		}
		return nil
	})
}

// restart restores the device from its records, as they stand.
func (r *rig) restart() { r.restartWith(Restorer{}) }

func (r *rig) restartWith(restorer Restorer) {
	r.t.Helper()
	testkit.Must(r.t, r.Close())
	var err error
	r.Device, err = restorer.Restore(r.chip, r.config, r.eachRecord)
	testkit.Must(r.t, err)
}

func (r *rig) eachRecord(load func(Record) error) (err error) {
	for _, key := range slices.Sorted(maps.Keys(r.records)) {
		err = errors.Join(err, load(Record{key, r.records[key]}))
	}
	return err
}

func (r *rig) tryWrite(data []byte, offset int) error {
	for {
		n, err := r.WriteAt(data, int64(offset))
		copy(r.model[offset:], data[:n])
		data, offset = data[n:], offset+n
		if !errors.Is(err, ErrCheckpoint) {
			return err
		}
		if err := r.commit(false); err != nil {
			return err
		}
	}
}

func (r *rig) write(offset, length int) {
	r.t.Helper()
	testkit.Must(r.t, r.tryWrite(r.noise[r.random.IntN(BlockSize):][:length], offset))
}

func (r *rig) capacityBlocks() int { return len(r.model) / BlockSize }

// overwrite writes single blocks at random among the first few.
func (r *rig) overwrite(times, among int) {
	r.t.Helper()
	for range times {
		r.write(r.random.IntN(among)*BlockSize, BlockSize)
	}
}

// verify compares the device with the model, and its table with the cells and with itself.
func (r *rig) verify() {
	r.t.Helper()
	got := make([]byte, len(r.model))
	if _, err := r.ReadAt(got, 0); err != nil || !bytes.Equal(got, r.model) {
		r.t.Fatalf("the device differs from the model: %v", err)
	}
	if faults := r.Check(false); len(faults) > 0 {
		r.t.Fatalf("faults: %v", faults)
	}
	testkit.Must(r.t, r.table.Audit())
	for block := range uint32(r.capacityBlocks()) {
		w := r.table.Locate(block)
		if w == ftl.Unmapped {
			continue
		}
		if _, spare, _ := r.chip.Read(int(w)); spare.Low != r.table.Wordline(w).Low {
			r.t.Fatalf("wordline %d is %+v, with spare area %+v", w, r.table.Wordline(w), spare)
		}
	}
}
