package ftl

import "math/bits"

// heap orders erase blocks by a key, and then by their numbers. Unlike
// container/heap it boxes nothing, so garbage collection does not allocate.
type heap []keyed

type keyed struct {
	key   uint64
	block int32
}

// precedes returns 1 if a comes before b, and otherwise 0. It has no branch, since the order of two children cannot be predicted.
func (a keyed) precedes(b keyed) int {
	_, borrow := bits.Sub64(uint64(a.block), uint64(b.block), 0)
	_, borrow = bits.Sub64(a.key, b.key, borrow)
	return int(borrow)
}

func (a keyed) before(b keyed) bool { return a.precedes(b) == 1 }

// positions has, for each erase block, its index in its heap plus one, or 0.
type positions []int32

func (h *heap) add(at positions, entry keyed) {
	*h = append(*h, entry)
	h.sift(at, len(*h)-1, entry)
}

// remove does nothing for a block that is in no heap.
func (h *heap) remove(at positions, block int) {
	i, last := int(at[block])-1, len(*h)-1
	if i < 0 {
		return
	}
	entry := (*h)[last]
	*h, at[block] = (*h)[:last], 0
	if i < last {
		h.sift(at, i, entry)
	}
}

// sift moves a gap at i up or down to where an entry belongs, and puts the entry there.
func (h heap) sift(at positions, i int, entry keyed) {
	move := func(from int) {
		h[i] = h[from]
		at[h[i].block], i = int32(i+1), from
	}
	for i > 0 && entry.before(h[(i-1)/2]) {
		move((i - 1) / 2)
	}
	for child := 2*i + 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) {
			child += h[child+1].precedes(h[child])
		}
		if !h[child].before(entry) {
			break
		}
		move(child)
	}
	h[i], at[entry.block] = entry, int32(i+1)
}
