package disk

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// quietTime is how long a frozen filesystem must leave its device alone. The discards of its last commit come after the freeze.
	quietTime = 100 * time.Millisecond
	// The requests FIFREEZE and FITHAW of linux/fs.h.
	freezeRequest, thawRequest = 0xc0045877, 0xc0045878
)

// ErrNothingWritten is End's error if the filesystem has had nothing to write since Begin.
var ErrNothingWritten = errors.New("the command changed nothing in the filesystem")

// counts are two accounts of a device's traffic at one moment.
type counts struct{ recorded, kernel traffic }

// Begin ends the set-up, with all the work that the filesystem has put off.
func (d *Disk) Begin(ctx context.Context) error {
	if err := d.sync(); err != nil {
		return err
	}
	err := d.whileFrozen(ctx, func(now counts) error {
		d.begun = now
		return nil
	})
	if err != nil {
		return err
	}
	a, err := d.client.ask(order{Reset: true}) // after the thaw, whose write of the superblock is not the command's
	d.writtenAtReset = a.Traffic.Written
	return err
}

// End ends the recording as Begin ends the set-up, and checks the recording against the kernel's counters.
func (d *Disk) End(ctx context.Context) error {
	if err := d.sync(); err != nil {
		return err
	}
	if err := d.markIfFull(); err != nil {
		return err
	}
	synced, err := d.client.ask(order{})
	if err != nil {
		return err
	}
	if synced.Traffic.Written == d.writtenAtReset { // a freeze would write something even so
		return ErrNothingWritten
	}
	return d.whileFrozen(ctx, func(now counts) error {
		a, err := d.client.ask(order{Reset: true})
		if err != nil {
			return err
		}
		if a.Uncounted != "" {
			fmt.Fprintf(d.notes, "womfs: note: %s gets no amplification of its own, since %s\n", d.spec.Kind.Name, a.Uncounted)
		}
		return d.checkCounts(counts{a.Traffic, now.kernel})
	})
}

func (d *Disk) sync() error {
	return os.NewSyscallError("sync the filesystem", unix.Syncfs(int(d.root.Fd())))
}

func (d *Disk) checkCounts(now counts) error {
	recorded, kernel := now.recorded.since(d.begun.recorded), now.kernel.since(d.begun.kernel)
	if recorded == kernel {
		return nil
	}
	return fmt.Errorf("the recording has %d bytes written and %d discarded, and %s counted %d and %d, so nothing was measured; "+
		"see that its queue/iostats is 1, or use a newer kernel, since an older one passes the zeroing of a range on as a discard",
		recorded.Written, recorded.Discarded, d.loop.Name(), kernel.Written, kernel.Discarded)
}

// whileFrozen has a synced filesystem send its discards, and empty its journal into place. The freeze then holds off any further write.
func (d *Disk) whileFrozen(ctx context.Context, use func(counts) error) (err error) {
	if err := d.spec.Kind.SendDiscards(ctx, d.loop.Name(), d.spec.MountOptions); err != nil {
		return err
	}
	if err := unix.IoctlSetInt(int(d.root.Fd()), freezeRequest, 0); err != nil {
		return fmt.Errorf("have the filesystem finish its work: %w", err)
	}
	defer func() { err = errors.Join(err, thaw(d.root)) }()
	kernel, err := d.awaitQuiet(ctx)
	if err != nil {
		return err
	}
	a, err := d.client.ask(order{})
	if err != nil {
		return err
	}
	return use(counts{a.Traffic, kernel})
}

func thaw(root *os.File) error {
	return os.NewSyscallError("thaw the filesystem", unix.IoctlSetInt(int(root.Fd()), thawRequest, 0))
}

// awaitQuiet returns the kernel's counters once they stand still.
func (d *Disk) awaitQuiet(ctx context.Context) (last traffic, err error) {
	for since := time.Now(); time.Since(since) < quietTime; time.Sleep(quietTime / 20) {
		now, busy, err := d.loop.counters()
		if err != nil || ctx.Err() != nil {
			return last, errors.Join(err, ctx.Err())
		}
		if busy || now != last {
			last = now
			since = time.Now()
		}
	}
	return last, nil
}
