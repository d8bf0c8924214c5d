package host

import (
	"crypto/sha256"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

func (f *localFile) Cache() Cache {
	boot, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if err != nil {
		return Cache{}
	}
	var st unix.Statx_t
	err = unix.Statx(f.fd(), "", unix.AT_EMPTY_PATH, unix.STATX_MNT_ID_UNIQUE|unix.STATX_INO|unix.STATX_BTIME|unix.STATX_CTIME, &st)
	// Times in whole seconds are too coarse to tell who changed the file last.
	if err != nil || st.Mask&unix.STATX_MNT_ID_UNIQUE == 0 || st.Ctime.Nsec == 0 {
		return Cache{}
	}
	sum := sha256.Sum256(fmt.Append(boot, st.Mnt_id, st.Ino, st.Btime.Sec, st.Btime.Nsec))
	return Cache{ID: [16]byte(sum[:]), Changed: time.Unix(st.Ctime.Sec, int64(st.Ctime.Nsec))}
}

func (*localFile) Now() time.Time { return time.Now() }
