package capture

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"strconv"
	"syscall"
)

// account is the user of --user. A nil account is the user who runs womfs.
type account struct {
	name, home string
	ids        syscall.Credential
}

// findAccount takes a user's name or number, or nothing.
func findAccount(name string) (*account, error) {
	if name == "" {
		return nil, nil
	}
	found, err := user.Lookup(name)
	if err != nil {
		found, err = user.LookupId(name)
	}
	if err != nil {
		return nil, fmt.Errorf("--user %q is not in /etc/passwd; check the name, or add the user", name)
	}
	if found.Uid == strconv.Itoa(os.Geteuid()) {
		return nil, nil
	}
	if os.Geteuid() != 0 {
		return nil, fmt.Errorf("--user %s needs root; run womfs with sudo, or as %[1]s", found.Username)
	}
	groups, err := found.GroupIds()
	if err != nil {
		return nil, fmt.Errorf("list the groups of %s: %w", found.Username, err)
	}
	var ids []uint32
	for _, text := range append([]string{found.Uid, found.Gid}, groups...) {
		id, err := strconv.ParseUint(text, 10, 32)
		if err != nil {
			return nil, fmt.Errorf("read the ids of %s: %w", found.Username, err)
		}
		ids = append(ids, uint32(id))
	}
	return &account{found.Username, found.HomeDir, syscall.Credential{Uid: ids[0], Gid: ids[1], Groups: ids[2:]}}, nil
}

// shell prepares a command that runs as the user, in a directory.
func (a *account) shell(command, dir string) *exec.Cmd {
	shell := exec.Command("/bin/sh", "-c", "--", command)
	shell.Dir = dir
	shell.Env = shell.Environ()
	if a != nil {
		shell.Env = append(shell.Env, "HOME="+a.home, "USER="+a.name, "LOGNAME="+a.name)
		shell.SysProcAttr = &syscall.SysProcAttr{Credential: &a.ids}
	}
	return shell
}

func (a *account) isShutOutOf(dir string) bool {
	return a != nil && errors.Is(a.shell(":", dir).Run(), os.ErrPermission)
}

// letThrough lets the user pass through a directory. The directory stays root's, so that the user cannot swap what root will open there.
func (a *account) letThrough(dir string) error {
	if a == nil {
		return nil
	}
	err := errors.Join(os.Chown(dir, -1, int(a.ids.Gid)), os.Chmod(dir, 0o710))
	if err == nil && a.isShutOutOf(dir) {
		return fmt.Errorf("%s cannot enter %s; set TMPDIR to a directory that %[1]s can reach", a.name, os.TempDir())
	}
	return err
}

// give makes a directory the user's own.
func (a *account) give(dir string) error {
	if a == nil {
		return nil
	}
	return os.Chown(dir, int(a.ids.Uid), int(a.ids.Gid))
}
