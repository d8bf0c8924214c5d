package volume

import (
	"errors"
	"syscall"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs/internal/extent"
	"github.com/womfs/womfs/internal/recording"
)

// changeData runs step on a file and its path, under the gate. Where a checkpoint or a
// deletion can make room changeData waits for the room with no lock held, and runs step again.
func (v *Volume) changeData(number uint64, step func(in *inode, path string) error) error {
	for awaitedDeletions := false; ; {
		if err := v.lockToChange(); err != nil {
			return err
		}
		in, path, err := v.fileAndPath(number)
		v.mu.Unlock()
		if err != nil {
			return err
		}
		v.gate.RLock()
		err = step(in, path)
		v.gate.RUnlock()
		switch {
		case err == nil:
			return nil
		case errors.Is(err, blockdev.ErrCheckpoint):
			v.mu.Lock()
			v.changes++ // garbage collection has changed the block map, so Sync must not skip the checkpoint
			v.mu.Unlock()
			if err := v.Sync(); err != nil {
				return err
			}
		case errors.Is(err, blockdev.ErrWornOut):
			return v.wearOut()
		case errors.Is(err, syscall.ENOSPC) && !awaitedDeletions:
			v.awaitDeletions()
			awaitedDeletions = true
		case errors.Is(err, syscall.ENOSPC):
			v.options.Recording.Mark(recording.Full)
			return err
		default:
			return err
		}
	}
}

// Write writes to a file, and returns how much it wrote before any error.
func (v *Volume) Write(number uint64, p []byte, offset int64) (n int, err error) {
	if offset < 0 || offset >= maxFileBytes {
		return 0, syscall.EFBIG
	}
	p = p[:min(int64(len(p)), maxFileBytes-offset)]
	timed := v.clock.arrive()
	err = v.changeData(number, func(in *inode, path string) error {
		r := newRequest(recording.Write, path, timed)
		in.io.RLock()
		if offset+int64(len(p)) <= in.Size {
			defer in.io.RUnlock()
		} else {
			in.io.RUnlock()
			in.io.Lock()
			defer in.io.Unlock()
		}
		done, err := v.write(&r, in, p[n:], offset+int64(n))
		r.HostBytes = uint64(done)
		if n == 0 && done > 0 {
			r.HostWrites = 1
		}
		v.count(&r)
		n += done
		return err
	})
	v.clock.finish(timed, true, n)
	return n, err
}

// write writes to a file and extends the file. The caller holds in.io, exclusively if the file may grow.
func (v *Volume) write(r *request, in *inode, p []byte, offset int64) (n int, err error) {
	if err := v.clearTail(in, r.File, offset); err != nil {
		return 0, err
	}
	n, err = v.writeAt(r, in, p, offset)
	// A damaged last block heals if the write covers the block up to the end of the file: the block is then written whole, padded with zeros.
	if at := offset + int64(n); errors.Is(err, blockdev.ErrDamaged) && at%BlockSize == 0 && offset+int64(len(p)) >= in.Size {
		block := make([]byte, BlockSize)
		copy(block, p[n:])
		_, err = v.writeAt(r, in, block, at)
		if err == nil {
			n = len(p)
		}
	}
	if n == 0 {
		return 0, err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	if end := offset + int64(n); end > in.Size {
		in.Size = end
	}
	if v.options.Writeback {
		in.writtenSinceAccess = true
		v.markDirty(in)
	} else {
		v.touchMtime(in, v.now())
	}
	return n, err
}

// writeAt writes to a file's blocks, and allocates the blocks that the file lacks. The caller holds in.io.
func (v *Volume) writeAt(r *request, in *inode, p []byte, offset int64) (n int, err error) {
	r.group = v.options.Groups.Of(r.File)
	for end := blocksFor(offset + int64(len(p))); n < len(p); {
		at := offset + int64(n)
		v.mu.Lock()
		run, err := v.allocate(in, at/BlockSize, end)
		v.mu.Unlock()
		if err != nil {
			return n, err
		}
		part, onDevice := clipToRun(run, p[n:], at)
		done, err := v.device.WriteIn(r.group.Number, r.timing, part, onDevice)
		v.reached(r, onDevice, int64(done))
		n += done
		if err != nil {
			return n, v.deviceError(in, at+int64(done), err)
		}
	}
	return n, nil
}

// allocate returns the run at a block, cut at end, and first allocates blocks if the run is a hole.
func (v *Volume) allocate(in *inode, block, end int64) (extent.Run, error) {
	run := in.extents.Find(block, end)
	if !run.Hole() {
		return run, nil
	}
	run = v.allocator.Allocate(run.Count)
	if run.Count == 0 {
		return run, syscall.ENOSPC
	}
	in.extents.Insert(block, run)
	in.Blocks += run.Count
	v.markDirty(in)
	return run, nil
}
