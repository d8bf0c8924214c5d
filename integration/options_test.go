package integration

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/womfs/womfs/internal/testkit"
)

func TestEveryGenericOptionMounts(t *testing.T) {
	needRoot(t)
	v := newVolumeInMemory(t, "--size", "1M")
	const all = "dirsync,sync,lazytime,nodiratime,noatime,noexec,nosymfollow,ro,"
	for options, want := range map[string]string{
		all + "iversion,mand,silent": "dirsync lazytime noatime nodev nodiratime noexec nosuid nosymfollow ro sync",
		all + "async,nolazytime,diratime,atime,exec,symfollow,rw,suid,dev,noiversion,nomand,loud": "dirsync relatime rw",
		"noatime,strictatime,allow_suid,X-mount.mkdir,nousers,noowner,nogroup":                    "nodev rw",
		"suid,dev,user":                                  "nodev nosuid relatime rw",
		"allow_suid,allow_dev,user=me":                   "nodev nosuid relatime rw",
		"strictatime,nostrictatime,norelatime,allow_dev": "nosuid relatime rw",
	} {
		shown := strings.Split(strings.TrimSpace(run(t, "/", "findmnt", "-no", "OPTIONS", v.mount("-o", options).mnt)), ",")
		shown = slices.DeleteFunc(shown, func(o string) bool { return strings.Contains(o, "=") || o == "default_permissions" })
		slices.Sort(shown)
		if strings.Join(shown, " ") != want {
			t.Errorf("%s gives %s", options, shown)
		}
		v.umount()
	}
}

func TestListingsAndNoatimeReadsCanLeaveTheAccessTime(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "1M")
	for option, moves := range map[string][]string{"strictatime": {"dir", "file"}, "strictatime,nodiratime": {"file"}} {
		shell(t, v.mount("-o", option).mnt, "mkdir -p dir; echo x >file")
		for _, name := range []string{"dir", "file"} {
			for _, flag := range []int{syscall.O_NOATIME, syscall.O_NOATIME | syscall.O_DIRECT, 0} {
				if name == "dir" {
					flag &^= syscall.O_DIRECT
				}
				testkit.Must(t, os.Chtimes(v.path(name), time.Unix(1, 0), time.Time{}))
				file, err := os.OpenFile(v.path(name), flag, 0)
				testkit.Must(t, err)
				if name == "dir" {
					_, err = file.Readdirnames(0)
				} else {
					_, err = file.Read(make([]byte, blockSize))
				}
				var st syscall.Stat_t
				testkit.Must(t, errors.Join(err, file.Close(), syscall.Stat(v.path(name), &st)))
				if moved := st.Atim.Sec != 1; moved != (flag == 0 && slices.Contains(moves, name)) {
					t.Errorf("%s, %s, flags %#o: moved is %t", option, name, flag, moved)
				}
			}
		}
		v.umount()
	}
}

// Each change is the last thing before a crash, since any checkpoint would cover all that went before.
func TestSyncAndDirsyncMakeEachChangeDurable(t *testing.T) {
	testkit.Slow(t)
	v := newVolumeInMemory(t, "--size", "1M")
	file := v.path("f")
	calls := map[string]func() error{ // those whose commands would fsync, or need another package
		"setxattr":    func() error { return syscall.Setxattr(file, "user.a", nil, 0) },
		"removexattr": func() error { return syscall.Removexattr(file, "user.a") },
		"fallocate": func() error {
			f, err := os.OpenFile(file, os.O_WRONLY, 0)
			testkit.Must(t, err)
			return errors.Join(syscall.Fallocate(int(f.Fd()), 0, 0, 20000), f.Close())
		},
	}
	state := func() string {
		attributes, _ := syscall.Listxattr(file, nil) // there is no such file at first
		return fmt.Sprint(attributes, shell(t, v.mnt, `find . -printf '%p %y %m %n %s %b %T@\n' -type f -exec cksum {} ';' | sort`))
	}
	for _, c := range []struct {
		option  string
		changes []string
	}{
		{"dirsync", []string{"mkdir d", ": >a", "mkfifo p", "ln -s a s", "ln a h", "mv a f", "rm h", "rmdir d"}},
		{"sync", []string{
			"mkdir d", "echo data >>f", "dd if=/dev/urandom of=f bs=4k count=1 oflag=direct conv=notrunc", "truncate -s 9000 f",
			"fallocate", "chmod 600 f", "touch -d @5 f", "setxattr", "removexattr",
		}},
	} {
		v.mount("-o", c.option)
		for _, change := range c.changes {
			if call, ok := calls[change]; ok {
				testkit.Must(t, call())
			} else {
				shell(t, v.mnt, change)
			}
			want := state()
			v.kill()
			v.mount("-o", c.option)
			if state() != want {
				t.Errorf("%s, %s: before the crash\n%s\nand after it\n%s", c.option, change, want, state())
			}
		}
		v.umount()
	}
}
