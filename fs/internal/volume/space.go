package volume

import (
	"errors"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs/internal/extent"
	"github.com/womfs/womfs/internal/recording"
)

// Truncate sets the size of a file.
func (v *Volume) Truncate(number uint64, size int64) error {
	if size < 0 || size > maxFileBytes {
		return syscall.EFBIG
	}
	return v.changeData(number, func(in *inode, path string) error {
		in.io.Lock()
		defer in.io.Unlock()
		if err := v.clearTail(in, path, size); err != nil {
			return err
		}
		v.mu.Lock()
		defer v.mu.Unlock()
		if size <= in.Size {
			if err := v.free(in, blocksFor(size), extent.End, v.storedBytes(in, size, in.Size)); err != nil {
				return err
			}
		}
		in.Size = size
		v.touchMtime(in, v.now())
		return nil
	})
}

// Fallocate reserves, punches or zeroes a range, with the modes of fallocate(2).
// It programs no cell, unless it must zero part of a block.
func (v *Volume) Fallocate(number uint64, mode uint32, offset, length int64) error {
	keepSize := mode&unix.FALLOC_FL_KEEP_SIZE != 0
	action := mode &^ unix.FALLOC_FL_KEEP_SIZE
	punch := action == unix.FALLOC_FL_PUNCH_HOLE
	switch {
	case action != 0 && action != unix.FALLOC_FL_ZERO_RANGE && (!punch || !keepSize):
		return syscall.EOPNOTSUPP
	case offset < 0 || length <= 0:
		return syscall.EINVAL
	case length > maxFileBytes-offset && !punch:
		return syscall.EFBIG
	}
	offset = min(offset, maxFileBytes)
	end := offset + min(length, maxFileBytes-offset)
	return v.changeData(number, func(in *inode, path string) error {
		in.io.Lock()
		defer in.io.Unlock()
		size := in.Size
		if !keepSize {
			size = max(size, end)
		}
		if !punch {
			if err := v.reserve(in, offset/BlockSize, blocksFor(end)); err != nil {
				return err
			}
		}
		if err := v.clearTail(in, path, size); err != nil {
			return err
		}
		if action != 0 {
			if err := v.discard(in, path, offset, end, punch); err != nil {
				return err
			}
		}
		v.mu.Lock()
		defer v.mu.Unlock()
		in.Size = size
		v.touchMtime(in, v.now())
		return nil
	})
}

// reserve allocates every hole from block to end, or none.
func (v *Volume) reserve(in *inode, block, end int64) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	if _, free := v.allocator.Blocks(); end-block-in.extents.Allocated(block, end) > free {
		return syscall.ENOSPC
	}
	for block < end {
		run, err := v.allocate(in, block, end)
		if err != nil {
			return err
		}
		block += run.Count
	}
	return nil
}

// discard makes a range read as zeros, and trims its whole blocks. With punch it frees the blocks too.
func (v *Volume) discard(in *inode, path string, offset, end int64, punch bool) error {
	first, stop := blocksFor(offset), end/BlockSize
	if end >= in.Size {
		stop = max(stop, blocksFor(in.Size)) // what follows the end of the file does not count
	}
	headEnd := min(first*BlockSize, end)
	if err := v.zero(in, path, offset, min(headEnd, in.Size)); err != nil {
		return err
	}
	if err := v.zero(in, path, max(stop*BlockSize, headEnd), min(end, in.Size)); err != nil {
		return err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	stored := v.storedBytes(in, offset, min(end, in.Size))
	if punch && first < stop {
		return v.free(in, first, stop, stored)
	}
	return v.trimBlocks(in, first, stop, stored)
}

// clearTail makes all that lies past the end of the file read as zeros, before the file grows to size
// without writing there. Clearing at growth and not at truncation also covers an append that a crash took
// back, and the blocks that a write programmed after a block that failed.
func (v *Volume) clearTail(in *inode, path string, size int64) error {
	if size <= in.Size {
		return nil
	}
	err := v.zero(in, path, in.Size, blocksFor(in.Size)*BlockSize)
	if err != nil && !errors.Is(err, blockdev.ErrDamaged) { // a damaged block gives EIO, and so shows no old data
		return err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.trimBlocks(in, blocksFor(in.Size), blocksFor(size), 0)
}

// zero clears part of one block, unless the part is clear already.
func (v *Volume) zero(in *inode, path string, offset, end int64) error {
	if offset >= end {
		return nil
	}
	part := make([]byte, end-offset)
	if err := v.readAt(new(request), in, part, offset); err != nil || slices.Max(part) == 0 {
		return err
	}
	clear(part)
	r := newRequest(recording.Write, path, v.clock.arrive())
	_, err := v.writeAt(&r, in, part, offset)
	v.clock.submit(r.timing) // the zeroing keeps the chip busy, but is no write of the host
	v.count(&r)
	return err
}

// free is trimBlocks, and returns the blocks to the allocator. The blocks can be handed
// out at once: the device keeps their old wordlines while a checkpoint points to the wordlines.
func (v *Volume) free(in *inode, block, end int64, hostBytes uint64) error {
	err := v.trimBlocks(in, block, end, hostBytes)
	in.extents.Remove(block, end, func(run extent.Run) {
		for i := range run.Count {
			v.allocator.Mark(run.Start+i, false)
		}
		in.Blocks -= run.Count
	})
	return err
}

// trimBlocks makes a file's blocks read as zeros, and leaves them allocated. The stats count hostBytes as trimmed. The caller holds mu.
func (v *Volume) trimBlocks(in *inode, block, end int64, hostBytes uint64) (err error) {
	r := newRequest(recording.Trim, v.pathOf(in), nil)
	r.HostBytes = hostBytes
	for block < end {
		run := in.extents.Find(block, end)
		block += run.Count
		if run.Hole() {
			continue
		}
		err = errors.Join(err, v.device.Trim(run.Start*BlockSize, run.Count*BlockSize))
		v.reached(&r, run.Start*BlockSize, run.Count*BlockSize)
	}
	v.count(&r)
	return err
}

// storedBytes returns the bytes of a range whose blocks hold data.
func (v *Volume) storedBytes(in *inode, offset, end int64) uint64 {
	var stored int64
	for block, stop := offset/BlockSize, blocksFor(end); offset < end && block < stop; {
		run := in.extents.Find(block, stop)
		for i := int64(0); !run.Hole() && i < run.Count; i++ {
			start := (block + i) * BlockSize
			if v.device.Mapped(run.Start + i) {
				stored += min(end, start+BlockSize) - max(offset, start)
			}
		}
		block += run.Count
	}
	return uint64(stored)
}
