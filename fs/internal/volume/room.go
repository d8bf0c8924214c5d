package volume

import "slices"

// Room is how far a file can grow.
type Room struct {
	// Exhausted says that the volume has no free block, or takes no changes.
	Exhausted bool
	// Ends are the offsets at which the free blocks run out: for a writer that fills the file from its start, and for a writer that appends.
	Ends []int64
}

// Room returns how far a file can grow.
func (v *Volume) Room(number uint64) (Room, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	in, err := v.file(number)
	if err != nil {
		return Room{}, err
	}
	_, free := v.allocator.Blocks()
	room := Room{Exhausted: free == 0 || v.refusal() != nil}
	for _, end := range slices.Compact([]int64{in.Blocks + free, blocksFor(in.Size) + free}) {
		if end*BlockSize < maxFileBytes && in.extents.Find(end, end+1).Hole() {
			room.Ends = append(room.Ends, end*BlockSize)
		}
	}
	return room, nil
}
