package disk

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/cmd/womfs/internal/filesystem"
)

// Spec says what filesystem a disk has.
type Spec struct {
	Kind                      filesystem.Kind
	Bytes                     int64
	MkfsOptions, MountOptions string
}

// Check finds what this machine lacks to make and mount the disk.
func (s Spec) Check() error {
	if err := s.Kind.CheckOptions(s.MkfsOptions, s.MountOptions); err != nil {
		return err
	}
	if err := s.Kind.Check(s.Bytes); err != nil {
		return err
	}
	return checkLoopDevices()
}

// Disk is a filesystem on a loop device, whose requests are recorded. It is mounted, begun, ended and unmounted, in that order.
type Disk struct {
	spec  Spec
	home  Home
	notes io.Writer

	client *client
	loop   *loop
	// root stays the filesystem's root directory, whatever the command does to the mountpoint.
	root *os.File
	// stopWatching reports whether the filesystem has run out of room since it was mounted.
	stopWatching func() (ranOut bool, err error)
	// begun has the counts at the end of the set-up, and writtenAtReset the bytes at the recording's reset just after the set-up.
	begun          counts
	writtenAtReset int64
}

// New returns a disk that is yet to be made. The disk writes to notes about any figure that it cannot give.
func New(spec Spec, home Home, notes io.Writer) *Disk {
	return &Disk{spec: spec, home: home, notes: notes}
}

// Mount makes the filesystem, and mounts it with an empty root. Unmount must follow, even after a failure.
func (d *Disk) Mount(ctx context.Context) error {
	if err := d.attach(); err != nil {
		return err
	}
	kind, device := d.spec.Kind, d.loop.Name()
	if err := kind.Make(ctx, device, d.spec.MkfsOptions); err != nil {
		return err
	}
	if err := d.loop.Sync(); err != nil {
		return err
	}
	a, err := d.client.ask(order{Made: &made{kind.Name, device, d.spec.MountOptions}})
	if err != nil {
		return err
	}
	if a.Refusal != "" {
		return errors.New(a.Refusal)
	}
	if err := kind.Mount(ctx, device, d.home.Point(), d.spec.MountOptions); err != nil {
		return err
	}
	return d.openRoot()
}

// attach makes the image, its server and the loop device.
func (d *Disk) attach() (err error) {
	err = os.WriteFile(d.home.image(), nil, 0o600)
	if err == nil {
		err = os.Truncate(d.home.image(), d.spec.Bytes/filesystem.BlockSize*filesystem.BlockSize)
	}
	if err != nil {
		return fmt.Errorf("make the filesystem's image; lower --exec-size: %w", err)
	}
	d.client, err = startServer(d.home)
	if err != nil {
		return err
	}
	if _, err := d.client.ask(order{}); err != nil { // the server answers once it is mounted
		return err
	}
	d.loop, err = attachLoop(d.home.fuseFile())
	if err != nil {
		return fmt.Errorf("attach a loop device, which takes Linux 5.8 or later: %w", err)
	}
	return d.loop.stopWriteZeroes()
}

func (d *Disk) openRoot() error {
	root, err := os.Open(d.home.Point())
	if err != nil {
		return err
	}
	// Any other filesystem must never be frozen, and mount(8) has options with which mount succeeds and does not mount the device.
	var mounted, beside unix.Stat_t
	err = errors.Join(unix.Fstat(int(root.Fd()), &mounted), unix.Stat(string(d.home), &beside))
	if err == nil && mounted.Dev == beside.Dev {
		err = errors.New("mount succeeded and mounted nothing; check --mount-options")
	}
	if err != nil {
		return errors.Join(err, root.Close())
	}
	d.root = root
	d.stopWatching = watchRoom(root)
	// Programs such as initdb and git clone refuse a directory that has anything in it.
	err = os.Remove(filepath.Join(d.home.Point(), "lost+found"))
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("empty the new filesystem; check --mount-options: %w", err)
	}
	return nil
}

// Unmount leaves only the recording, and returns any reason why the recording cannot be trusted.
func (d *Disk) Unmount() (err error) {
	if d.root != nil {
		_ = d.markIfFull() // the mark only explains a failure, and stop reports a failure of the server
		err = d.root.Close()
	}
	if d.loop != nil {
		err = errors.Join(err, d.loop.Close())
	}
	err = errors.Join(err, d.home.takeDown())
	if d.client != nil {
		err = errors.Join(err, d.client.stop())
	}
	return errors.Join(err, os.RemoveAll(d.home.image()))
}
