package volume

import (
	"errors"
	"syscall"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/fs/internal/extent"
)

// changeData runs step on a file under the gate. Where a checkpoint or a
// deletion can make room it waits for that with no lock held, and runs step again.
func (v *Volume) changeData(number uint64, step func(*inode) error) error {
	for awaitedDeletions := false; ; {
		if err := v.lockToChange(); err != nil {
			return err
		}
		in, err := v.file(number)
		v.mu.Unlock()
		if err != nil {
			return err
		}
		v.gate.RLock()
		err = step(in)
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
	r := v.clock.arrive()
	err = v.changeData(number, func(in *inode) error {
		done, err := v.write(r, in, p[n:], offset+int64(n))
		host := blockdev.Host{BytesWritten: uint64(done)}
		if n == 0 && done > 0 {
			host.Writes = 1
		}
		v.device.CountHost(host)
		n += done
		return err
	})
	v.clock.finish(r, true, n)
	return n, err
}

func (v *Volume) write(r *timing.Request, in *inode, p []byte, offset int64) (n int, err error) {
	in.io.RLock()
	if offset+int64(len(p)) <= in.Size {
		defer in.io.RUnlock()
	} else {
		in.io.RUnlock()
		in.io.Lock()
		defer in.io.Unlock()
		if err := v.clearTail(in, offset); err != nil {
			return 0, err
		}
	}
	n, err = v.writeAt(r, in, p, offset)
	// A damaged last block heals if the write covers it up to the end of the file: it is then written whole, padded with zeros.
	if at := offset + int64(n); errors.Is(err, blockdev.ErrDamaged) && at%BlockSize == 0 && offset+int64(len(p)) >= in.Size {
		block := make([]byte, BlockSize)
		copy(block, p[n:])
		_, err = v.writeAt(r, in, block, at)
		if err == nil {
			n = len(p)
		}
	}
	if n > 0 {
		v.mu.Lock()
		if end := offset + int64(n); end > in.Size {
			in.Size = end
		}
		v.touchMtime(in, now())
		v.mu.Unlock()
	}
	return n, err
}

// writeAt writes to a file's blocks, and allocates those that it lacks. The caller holds in.io.
func (v *Volume) writeAt(r *timing.Request, in *inode, p []byte, offset int64) (n int, err error) {
	for end := blocksFor(offset + int64(len(p))); n < len(p); {
		at := offset + int64(n)
		v.mu.Lock()
		run, err := v.allocate(in, at/BlockSize, end)
		v.mu.Unlock()
		if err != nil {
			return n, err
		}
		part, onDevice := clipToRun(run, p[n:], at)
		done, err := v.device.WriteFor(r, part, onDevice)
		n += done
		if err != nil {
			return n, v.deviceError(in, at+int64(done), err)
		}
	}
	return n, nil
}

// allocate returns the run at a block, cut at end, and fills it first if it is a hole.
func (v *Volume) allocate(in *inode, block, end int64) (extent.Run, error) {
	run := in.extents.Find(block, end)
	if !run.Hole() {
		return run, nil
	}
	goal := int64(-1)
	if block > 0 {
		if before := in.extents.Find(block-1, block); !before.Hole() {
			goal = before.Start + 1
		}
	}
	run = v.allocator.Allocate(goal, run.Count)
	if run.Count == 0 {
		return run, syscall.ENOSPC
	}
	in.extents.Insert(block, run)
	in.Blocks += run.Count
	v.markDirty(in)
	return run, nil
}
