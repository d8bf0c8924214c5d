package nand

import (
	"fmt"

	"github.com/womfs/womfs/internal/host"
)

// Programmer supplies the programs of a run, by their index in the run.
type Programmer interface {
	// Fill writes the cells that a wordline is to have, and returns its spare area. After an error the wordline is left out.
	Fill(i int, next []byte) (Spare, error)
	// Ended is given what ProgramWithChecksum would return, or the error of Fill.
	Ended(i int, sum uint32, err error)
}

// run is neighbouring wordlines that have been checked, and wait to be written.
type run struct {
	// slots has the wordlines as the image will hold them, and sums has their checksums.
	slots []byte
	sums  []uint32
}

// PrefersRuns reports whether ProgramRun is any faster than programming each wordline by itself.
func (c *Chip) PrefersRuns() bool { return c.early.medium != nil }

// ProgramRun programs some neighbouring wordlines of one erase block. A ThroughWriter gets the wordlines in one
// write. On a disk the pages of the mapping then take no fault, and the next sync need not protect the pages again.
func (c *Chip) ProgramRun(first, count int, p Programmer) {
	if first/c.perBlock != (first+count-1)/c.perBlock {
		panic(fmt.Sprintf("%d wordlines from %d are not in one erase block", count, first))
	}
	l, _ := c.locate(first)
	r := c.takeRun(count * l.slotBytes)
	defer c.runs.Put(r)
	flush := func(end int) {
		start := end - len(r.sums)
		err := c.writeRun(first+start, r.slots[:len(r.sums)*l.slotBytes])
		for i, sum := range r.sums {
			p.Ended(start+i, sum, programError(first+start+i, err))
		}
		r.sums = r.sums[:0]
	}
	for i := range count {
		sum, err := c.stage(first+i, r.slots[len(r.sums)*l.slotBytes:][:l.slotBytes], func(next []byte) (Spare, error) { return p.Fill(i, next) })
		if err != nil {
			flush(i)
			p.Ended(i, 0, err)
			continue
		}
		r.sums = append(r.sums, sum)
	}
	flush(count)
}

func (c *Chip) takeRun(bytes int) *run {
	r, _ := c.runs.Get().(*run)
	if r == nil || len(r.slots) < bytes {
		r = &run{slots: make([]byte, bytes)}
	}
	return r
}

// stage fills a copy of a wordline's slot, and checks that no cell would fall.
func (c *Chip) stage(wordline int, slot []byte, fill func(next []byte) (Spare, error)) (sum uint32, err error) {
	cells, _, l := c.slot(wordline)
	next, area := slot[:len(cells)], len(slot)-spareBytes
	spare, err := fill(next)
	if err != nil {
		return 0, err
	}
	if err := c.checkRise(wordline, next); err != nil {
		return 0, programError(wordline, err)
	}
	clear(slot[len(next):area]) // another mode may have had cells there
	return c.sealSpare(slot[area:], next, l.mode, spare), nil
}

// writeRun stores the staged slots of the wordlines from first on.
func (c *Chip) writeRun(first int, slots []byte) error {
	if len(slots) == 0 {
		return nil
	}
	l, offset := c.locate(first)
	count := len(slots) / l.slotBytes
	for i := 1; i < count; i++ {
		c.changed.note(c.slotSpan(first + i))
	}
	return c.change(first, c.slotSpan(first), func() error {
		if c.early.medium != nil && c.writeSlots(slots, l.slotBytes, offset) == nil {
			return nil
		}
		for i := range count {
			slot := slots[i*l.slotBytes:][:l.slotBytes]
			cells, _, _ := c.slot(first + i)
			if _, err := c.storeSlot(first+i, slot[:len(cells)], parseSpare(slot[len(slot)-spareBytes:])); err != nil {
				return err
			}
		}
		return nil
	})
}

func (c *Chip) writeSlots(slots []byte, slotBytes int, offset int64) error {
	for at := 0; at < len(slots); at += slotBytes {
		slot := slots[at:][:slotBytes]
		if slot[slotBytes-spareBytes+spareGeneration] == 1 { // an erased wordline holds nothing that a recovery would mend
			continue
		}
		if err := c.markBusy(slot, offset+int64(at)); err != nil {
			return err
		}
	}
	if err := c.early.medium.WriteThrough(slots, offset); err != nil {
		return err
	}
	c.ranSinceErase.Store(true)
	if disk, ok := c.medium.(*diskImage); ok {
		disk.noteRun(offset, offset+int64(len(slots)))
	}
	return nil
}

// eraseByWrite clears a range with no store to the mapping, whose faults would undo what runs save, and reports whether the writes succeeded.
func (c *Chip) eraseByWrite(start, end int64) bool {
	const mostBytes = 256 << 10
	if c.access(func() { host.Touch(c.image[start:end]) }) != nil { // replacing a bad page takes more than a write
		return false
	}
	r := c.takeRun(mostBytes)
	defer c.runs.Put(r)
	zeros := r.slots[:mostBytes]
	clear(zeros)
	for at := start; at < end; at += mostBytes {
		if c.early.medium.WriteThrough(zeros[:min(mostBytes, end-at)], at) != nil {
			return false
		}
	}
	return true
}
