package volume

import (
	"errors"
	"fmt"
	"syscall"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/fs/internal/extent"
	"github.com/womfs/womfs/internal/recording"
)

// blocksFor returns the number of blocks that hold the first n bytes of a file.
func blocksFor(n int64) int64 { return (n + BlockSize - 1) / BlockSize }

// clipToRun cuts p, which lies at offset in a file, to a run that starts in the
// same block, and returns where it lies on the device.
func clipToRun(run extent.Run, p []byte, offset int64) (part []byte, deviceOffset int64) {
	skip := offset % BlockSize
	return p[:min(int64(len(p)), run.Count*BlockSize-skip)], run.Start*BlockSize + skip
}

// Read reads a file up to its end. It fails whole if any block is damaged,
// because the kernel takes a short read for the end of the file.
func (v *Volume) Read(number uint64, p []byte, offset int64) (int, error) {
	r := v.clock.arrive()
	n, err := v.read(r, number, p, offset)
	v.clock.finish(r, false, n)
	return n, err
}

func (v *Volume) read(timed *timing.Request, number uint64, p []byte, offset int64) (int, error) {
	v.mu.Lock()
	in, path, err := v.fileAndPath(number)
	v.mu.Unlock()
	if err != nil {
		return 0, err
	}
	in.io.RLock()
	defer in.io.RUnlock()
	p = p[:max(0, min(int64(len(p)), in.Size-offset))]
	r := newRequest(recording.Read, path, timed)
	if err := v.readAt(&r, in, p, offset); err != nil {
		return 0, err
	}
	r.HostBytes = uint64(len(p))
	v.count(&r)
	return len(p), nil
}

// readAt reads whatever the file's blocks hold, past its end too. The caller holds in.io.
func (v *Volume) readAt(r *request, in *inode, p []byte, offset int64) error {
	for end := blocksFor(offset + int64(len(p))); len(p) > 0; {
		v.mu.Lock()
		run := in.extents.Find(offset/BlockSize, end)
		v.mu.Unlock()
		part, at := clipToRun(run, p, offset)
		if run.Hole() {
			clear(part)
		} else {
			n, err := v.device.ReadFor(r.timing, part, at)
			if err != nil {
				return v.deviceError(in, offset+int64(n), err)
			}
			v.reached(r, at, int64(n))
		}
		p = p[len(part):]
		offset += int64(len(part))
	}
	return nil
}

// deviceError explains a failed read or write of a file. A failure of the host stops the volume.
// Damage gets its place in the file, and counts as a change so that the next checkpoint records it.
func (v *Volume) deviceError(in *inode, offset int64, err error) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	if failure := v.chip.Err(); failure != nil {
		return v.fail(failure)
	}
	if !errors.Is(err, blockdev.ErrDamaged) {
		return err
	}
	v.changes++
	return fmt.Errorf("block %d of inode %d: %w; overwrite the whole block to heal it", offset/BlockSize, in.number, blockdev.ErrDamaged)
}

// NextHoleOrData returns the next hole, or the next data, at or after offset, as lseek(2) does.
func (v *Volume) NextHoleOrData(number uint64, offset int64, hole bool) (int64, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	in, err := v.file(number)
	if err != nil {
		return 0, err
	}
	if offset < 0 || offset >= in.Size {
		return 0, syscall.ENXIO
	}
	for block, end := offset/BlockSize, blocksFor(in.Size); block < end; {
		run := in.extents.Find(block, end)
		if run.Hole() == hole {
			return max(offset, block*BlockSize), nil
		}
		block += run.Count
	}
	if hole {
		return in.Size, nil
	}
	return 0, syscall.ENXIO
}
