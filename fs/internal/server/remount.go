package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"unsafe"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/volume"
)

// The kernel tells a FUSE server nothing of a remount, so whoever makes one sends this ioctl to the
// control directory. Its buffer takes a Remount as JSON, and brings back a refusal as text. Both are padded with zeros.
const (
	remountBytes = 2048
	remountIoctl = 3<<30 | remountBytes<<16 | 'W'<<8 | 1 // _IOWR('W', 1, char[remountBytes])
)

// Remount is the options of a mount that the server has to follow. The
// server may be of another release than the sender, so the JSON names must stay.
type Remount struct {
	Flags    MountFlags `json:"Duties"`
	ReadOnly bool
	Atime    volume.Atime
	// SettingsDigest stands for the policy and the models. It must be the server's, or empty.
	SettingsDigest string `json:"Settings"`
	// Writeback, and the path of a recording, are refused unless the mount has them already.
	Writeback bool
	Record    string
	// DryRun only asks whether the server would take the options.
	DryRun bool `json:"Trial"`
}

// Ioctl knows only the request for a remount.
func (s *Server) Ioctl(_ <-chan struct{}, in *fuse.IoctlIn, request []byte, _ *fuse.IoctlOut, reply []byte) fuse.Status {
	if in.NodeId != controlNode || in.Cmd != remountIoctl {
		return fuse.Status(unix.ENOTTY)
	}
	if !s.control.ownedBy(in.Caller) {
		return fuse.EPERM
	}
	var r Remount
	if json.Unmarshal(bytes.TrimRight(request, "\x00"), &r) != nil {
		return fuse.EINVAL
	}
	clear(reply)
	if err := s.remount(r); err != nil {
		copy(reply, err.Error())
	}
	return fuse.OK
}

func (s *Server) remount(r Remount) error {
	if r.SettingsDigest != "" && r.SettingsDigest != s.config.SettingsDigest {
		return errors.New("a remount cannot change the policy or the models; unmount the volume and mount it again")
	}
	if r.Writeback && !s.config.Writeback || r.Record != "" && r.Record != s.config.Recording.Path() {
		return errors.New("a remount cannot add writeback or a recording; unmount the volume and mount it again")
	}
	if r.DryRun {
		return s.volume.CheckRemount(r.ReadOnly)
	}
	s.flags.Store(&r.Flags)
	return s.volume.Remount(r.ReadOnly, r.Atime)
}

// Send gives the options to the server of a mountpoint.
func (r Remount) Send(mountpoint string) error {
	request, err := json.Marshal(r)
	if err != nil {
		return err
	}
	dir, err := os.Open(filepath.Join(mountpoint, ControlDir))
	if err != nil {
		return err
	}
	var buffer [remountBytes]byte
	copy(buffer[:], request)
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, dir.Fd(), remountIoctl, uintptr(unsafe.Pointer(&buffer)))
	if err := dir.Close(); err != nil {
		return err
	}
	if errno != 0 {
		return fmt.Errorf("its server takes no remount; unmount the volume and mount it again: %w", errno)
	}
	if refusal := bytes.TrimRight(buffer[:], "\x00"); len(refusal) > 0 {
		return errors.New(string(refusal))
	}
	return nil
}
