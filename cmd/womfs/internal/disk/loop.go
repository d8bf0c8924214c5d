package disk

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/cmd/womfs/internal/filesystem"
)

const loopControl = "/dev/loop-control"

// loop is a loop device, which the kernel detaches once it is closed and unmounted.
type loop struct{ *os.File }

func checkLoopDevices() error {
	if err := unix.Access(loopControl, unix.W_OK); err != nil {
		return fmt.Errorf("there are no loop devices; run modprobe loop, or give a container --privileged: %s: %w", loopControl, err)
	}
	return nil
}

func attachLoop(path string) (_ *loop, err error) {
	backing, err := unix.Open(path, unix.O_RDWR|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, unix.Close(backing)) }()
	// An older kernel takes the size that it has cached, which is 0 until someone asks.
	if err := unix.Fstat(backing, new(unix.Stat_t)); err != nil {
		return nil, err
	}
	control, err := os.OpenFile(loopControl, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, control.Close()) }()
	// With direct I/O, a request stays in one piece.
	config := unix.LoopConfig{Fd: uint32(backing), Size: filesystem.BlockSize, Info: unix.LoopInfo64{Flags: unix.LO_FLAGS_AUTOCLEAR | unix.LO_FLAGS_DIRECT_IO}}
	const attempts = 100
	for attempt := 1; ; attempt++ {
		device, err := configureFreeLoop(control, &config)
		if !errors.Is(err, unix.EBUSY) || attempt == attempts { // another program may take a free device first
			return device, err
		}
	}
}

func configureFreeLoop(control *os.File, config *unix.LoopConfig) (*loop, error) {
	number, err := unix.IoctlRetInt(int(control.Fd()), unix.LOOP_CTL_GET_FREE)
	if err != nil {
		return nil, err
	}
	device, err := os.OpenFile(fmt.Sprintf("/dev/loop%d", number), os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	if err := unix.IoctlLoopConfigure(int(device.Fd()), config); err != nil {
		return nil, errors.Join(err, device.Close())
	}
	return &loop{device}, nil
}

// stopWriteZeroes has the kernel write its zeros from now on. A loop device passes most requests to zero
// a range on just as it does a discard, but stops offering such requests once the server has refused one.
func (l *loop) stopWriteZeroes() error {
	firstBlock := [2]uint64{0, filesystem.BlockSize}
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, l.Fd(), unix.BLKZEROOUT, uintptr(unsafe.Pointer(&firstBlock)))
	if errno != 0 {
		return fmt.Errorf("zero a block of %s: %w", l.Name(), errno)
	}
	return nil
}

// traffic is bytes that a device has taken.
type traffic struct{ Written, Discarded int64 }

func (t traffic) since(earlier traffic) traffic {
	return traffic{t.Written - earlier.Written, t.Discarded - earlier.Discarded}
}

// counters returns the kernel's own account of the device, and whether a write or a discard is under way.
func (l *loop) counters() (_ traffic, busy bool, err error) {
	const sectorBytes = 512
	const sectorsWritten, sectorsDiscarded, writesInFlight = 6, 13, 1
	inFlight, inFlightErr := l.readNumber("inflight", writesInFlight)
	written, writtenErr := l.readNumber("stat", sectorsWritten)
	discarded, discardedErr := l.readNumber("stat", sectorsDiscarded)
	if err := errors.Join(inFlightErr, writtenErr, discardedErr); err != nil {
		return traffic{}, false, fmt.Errorf("read the counters of %s: %w", l.Name(), err)
	}
	return traffic{written * sectorBytes, discarded * sectorBytes}, inFlight > 0, nil
}

// readNumber returns a column of one of the device's files in sysfs.
func (l *loop) readNumber(file string, column int) (int64, error) {
	text, err := os.ReadFile(filepath.Join("/sys/block", filepath.Base(l.Name()), file))
	if err != nil {
		return 0, err
	}
	columns := strings.Fields(string(text))
	if column >= len(columns) {
		return 0, fmt.Errorf("%s has only %d columns", file, len(columns))
	}
	return strconv.ParseInt(columns[column], 10, 64)
}
