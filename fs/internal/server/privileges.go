package server

import (
	"syscall"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/volume"
)

// This file follows ext4. A change to a file's data or owner clears its capabilities. The change clears
// the set-id bits too, unless a caller with CAP_FSETID changes the data.

// setIDBitsToClear returns the set-id bits that a change clears. Without group execution, setgid stays for the group's members.
func setIDBitsToClear(st *volume.Stat, c credentials) uint32 {
	if st.Mode&unix.S_IXGRP == 0 && (c.inGroup(st.GID) || c.can(unix.CAP_FSETID)) {
		return st.Mode & unix.S_ISUID
	}
	return st.Mode & (unix.S_ISUID | unix.S_ISGID)
}

// beforeDataChange drops a file's privileges. unprivileged is the kernel's flag that the caller lacks CAP_FSETID.
func (s *Server) beforeDataChange(in *fuse.InHeader, unprivileged bool) error {
	st, privileged, err := s.volume.Privileged(in.NodeId)
	if err != nil || !privileged {
		return err
	}
	c, _ := credentialsOf(in.Caller)
	if unprivileged {
		c.capabilities = 0
	}
	if c.can(unix.CAP_FSETID) {
		return s.volume.DropPrivileges(in.NodeId, 0)
	}
	defer s.expireAttributes(in.NodeId) // the kernel has the old mode cached
	return s.volume.DropPrivileges(in.NodeId, setIDBitsToClear(&st, c))
}

// beforeSetAttr drops the privileges that a truncation or a chown clears.
func (s *Server) beforeSetAttr(in *fuse.SetAttrIn) error {
	if in.Valid&fuse.FATTR_SIZE != 0 {
		return s.beforeDataChange(&in.InHeader, in.Valid&fuse.FATTR_KILL_SUIDGID != 0)
	}
	empty := in.Valid&^(fuse.FATTR_FH|fuse.FATTR_CTIME) == 0
	if !empty && in.Valid&(fuse.FATTR_UID|fuse.FATTR_GID) == 0 {
		return nil
	}
	// An empty request is chown(-1, -1), or comes before a change to a privileged file's data, which drops the
	// privileges itself. A writer with CAP_FSETID sends an empty request only if the file has capabilities, just after their removal.
	mayBeWrite, afterRemoval := s.files.beforeWrite(in.NodeId, in.Pid)
	st, privileged, err := s.volume.Privileged(in.NodeId)
	switch {
	case err != nil || !privileged:
		return err
	case empty && afterRemoval && s.config.Writeback: // the write will come from the cache, late and with no caller
		return s.volume.DropPrivileges(in.NodeId, 0)
	case empty && afterRemoval:
		return nil
	}
	c, _ := credentialsOf(in.Caller)
	bits := setIDBitsToClear(&st, c)
	switch {
	case bits == 0 || c.uid == st.UID || c.can(unix.CAP_FOWNER):
		return s.volume.DropPrivileges(in.NodeId, bits)
	case empty && mayBeWrite:
		return nil
	}
	return syscall.EPERM
}

// isKernelRemoval reports whether a request to remove capabilities is the kernel's own, since the caller could not
// ask for the removal. The removal is then left to the change that follows, so that a chown which is refused keeps the capabilities.
func isKernelRemoval(caller fuse.Caller) bool {
	c, known := credentialsOf(caller)
	return known && !c.can(unix.CAP_SETFCAP)
}
