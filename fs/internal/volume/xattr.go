package volume

import (
	"errors"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/meta"
)

// storable leaves out "system.", whose access control lists would be kept but not enforced.
func storable(name string) bool {
	namespace, _, _ := strings.Cut(name, ".")
	return namespace == "user" || namespace == "trusted" || namespace == "security"
}

func (v *Volume) xattr(in *inode, name string) ([]byte, error) {
	if !storable(name) {
		return nil, syscall.ENOTSUP
	}
	if in.XattrBytes == 0 {
		return nil, syscall.ENODATA
	}
	value, err := v.store.Xattr(in.number, name)
	if errors.Is(err, meta.ErrNotFound) {
		return nil, syscall.ENODATA
	}
	return value, err
}

func (v *Volume) xattrNames(in *inode) (names []string, err error) {
	if in.XattrBytes > 0 {
		err = v.store.Xattrs(in.number, func(_ uint64, name string, _ int) { names = append(names, name) })
	}
	return names, err
}

func (v *Volume) removeXattr(in *inode, name string) error {
	old, err := v.xattr(in, name)
	if err != nil {
		return err
	}
	v.store.DeleteXattr(in.number, name)
	in.XattrBytes -= uint32(len(name) + len(old))
	v.touchCtime(in, v.now())
	return nil
}

// Xattr returns the value of an extended attribute. Do not change the value.
func (v *Volume) Xattr(number uint64, name string) (value []byte, err error) {
	err = v.withInode(number, func(in *inode) error {
		value, err = v.xattr(in, name)
		return err
	})
	return value, err
}

// XattrNames lists an inode's extended attributes.
func (v *Volume) XattrNames(number uint64) (names []string, err error) {
	err = v.withInode(number, func(in *inode) error {
		names, err = v.xattrNames(in)
		return err
	})
	return names, err
}

// SetXattr sets an extended attribute, with the flags of setxattr(2).
func (v *Volume) SetXattr(number uint64, name string, value []byte, flags uint32) error {
	return v.changeInode(number, func(in *inode) error { return v.setXattr(in, name, value, flags) })
}

func (v *Volume) setXattr(in *inode, name string, value []byte, flags uint32) error {
	old, err := v.xattr(in, name)
	total := int(in.XattrBytes) + len(value) - len(old)
	switch {
	case len(name) > MaxNameBytes:
		return syscall.ERANGE
	case len(value) > maxXattrBytes:
		return syscall.E2BIG
	case err == nil && flags&unix.XATTR_CREATE != 0:
		return syscall.EEXIST
	case errors.Is(err, syscall.ENODATA) && flags&unix.XATTR_REPLACE == 0:
		total += len(name)
		err = v.checkListRoom(in, name)
	}
	if err != nil {
		return err
	}
	if total > maxAllXattrsBytes {
		return syscall.ENOSPC
	}
	v.store.SetXattr(in.number, name, value)
	in.XattrBytes = uint32(total)
	in.noCapabilities = false
	v.touchCtime(in, v.now())
	return nil
}

// checkListRoom refuses a name that would make the list too long for listxattr(2) to return.
func (v *Volume) checkListRoom(in *inode, name string) error {
	if in.XattrBytes < maxXattrBytes/2 {
		return nil
	}
	names, err := v.xattrNames(in)
	if err == nil && len(strings.Join(append(names, name), " ")) >= maxXattrBytes {
		return syscall.ENOSPC
	}
	return err
}

// RemoveXattr removes an extended attribute.
func (v *Volume) RemoveXattr(number uint64, name string) error {
	return v.changeInode(number, func(in *inode) error { return v.removeXattr(in, name) })
}
