package blockdev

import (
	"fmt"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/internal/ftl"
)

// Fault is something wrong with the cells or the block map.
type Fault struct {
	// Block is the logical block that has lost its data, or -1 if none has.
	Block  int64
	Reason string
	// WrittenOff marks a loss that an earlier repair reported.
	WrittenOff bool
}

// Check reads every live and every erased wordline. With repair it retires the
// damaged ones, and writes off their blocks: these read as ErrDamaged until
// they are overwritten or trimmed, because zeros would be wrong data.
func (d *Device) Check(repair bool) (faults []Fault) {
	defer d.ranges.unlock(d.ranges.lockAll(exclusive))
	d.mu.Lock()
	defer d.mu.Unlock()
	for block := range uint32(d.config.Capacity / BlockSize) {
		w := d.table.Locate(block)
		reason := "its data was lost to damaged cells or a damaged block map"
		if w >= 0 {
			reason = d.checkLive(w)
		}
		if w == ftl.Unmapped || reason == "" {
			continue
		}
		if w >= 0 && (d.mixed() || d.table.CodingAt(w) > 0) {
			reason += ", in the mode " + d.modeName(w)
		}
		faults = append(faults, Fault{Block: int64(block), Reason: reason, WrittenOff: w == ftl.WrittenOff})
		if repair {
			if w >= 0 {
				d.table.UseUp(w)
			}
			d.table.Drop(block, ftl.WrittenOff)
		}
	}
	return append(faults, d.checkErased(repair)...)
}

// checkLive returns what is wrong with a live wordline, or nothing.
func (d *Device) checkLive(w ftl.Place) string {
	cells, spare, intact := d.chip.Read(int(w))
	code := d.codeAt(w)
	figures := balance.Measure(cells, code.Levels())
	switch {
	case spare.Unreadable:
		return fmt.Sprintf("the host cannot read wordline %d, at byte %d of the image", w, d.chip.Offset(int(w)))
	case !intact:
		return fmt.Sprintf("wordline %d fails its checksum", w)
	case spare.Owner != d.table.Wordline(w).Owner:
		return fmt.Sprintf("wordline %d holds another block", w)
	case !d.expected(spare.Owner, w):
		return fmt.Sprintf("wordline %d is from another time than the block map", w)
	case !code.Check(cells, spare.Generation):
		return fmt.Sprintf("wordline %d, at levels %d to %d, is out of balance or has states that write %d cannot leave", w, figures.Low, figures.High, spare.Generation)
	}
	return ""
}

// checkErased looks for charge in the wordlines that placement takes to be erased.
func (d *Device) checkErased(repair bool) (faults []Fault) {
	for index, blank := range d.chip.ErasedBlocks() {
		if blank || d.table.AwaitsErase(index) {
			continue
		}
		for w, end := d.table.Span(index); w < end; w++ {
			if line := d.table.Wordline(w); line.Generation == 0 && !line.Live && !d.chip.Erased(int(w)) {
				faults = append(faults, Fault{Block: -1, Reason: d.describeUnerased(w)})
				if repair {
					d.table.UseUp(w)
					d.table.MarkProgrammed(index)
				}
			}
		}
	}
	return faults
}

func (d *Device) describeUnerased(w ftl.Place) string {
	if _, spare, _ := d.chip.Read(int(w)); spare.Unreadable {
		return fmt.Sprintf("the host cannot read wordline %d, which holds no data", w)
	}
	return fmt.Sprintf("wordline %d should be erased and is not", w)
}

// Mapped reports whether a logical block has been written and not trimmed.
func (d *Device) Mapped(block int64) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return block >= 0 && block < d.config.Capacity/BlockSize && d.table.Locate(uint32(block)) != ftl.Unmapped
}
