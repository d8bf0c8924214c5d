package integration

import (
	"path/filepath"
	"testing"
)

// Each archive is a volume as a release wrote it. They are never made again: a new format adds its own.
func TestVolumesOfEveryReleasedFormatOpen(t *testing.T) {
	const want = `./dir d 2750 2 1000000000.1234567890
./dir/hard f 640 2 1000000000.1234567890
./empty f 600 1 1000000000.1234567890
./fifo p 644 1 1000000000.1234567890
./link l 777 1 1000000000.1234567890
./numbers f 644 1 1000000000.1234567890
./rewritten f 640 2 1000000000.1234567890
./sparse f 644 1 1000000000.1234567890
dir/hard
version 12
end
`
	archives, err := filepath.Glob("testdata/format-*.tar.gz")
	if err != nil || len(archives) == 0 {
		t.Fatalf("no archives: %v", err)
	}
	for _, archive := range archives {
		t.Run(filepath.Base(archive), func(t *testing.T) {
			v := plannedVolume(t, openDir(t))
			needRoot(t) // the files are root's
			run(t, "", "tar", "-xzf", archive, "-C", v.home)
			v.check()
			if s := v.mount().stats(); s.Host.BytesWritten != 14020 || s.Recovery.Crashed != (filepath.Base(archive) == "format-1-crashed.tar.gz") {
				t.Errorf("%+v, %+v", s.Host, s.Recovery)
			}
			for range 2 {
				got := shell(t, v.mnt, `find . -mindepth 1 -printf '%p %y %m %n %T@\n' | sort; readlink link; cat link; tail -c 4 sparse
					seq 3000 | cmp - numbers; cmp -n 1M sparse /dev/zero`)
				if note := xattr(t, v.path("numbers"), "user.note"); got != want || note != "kept" {
					t.Errorf("got %q and\n%s", note, got)
				}
				shell(t, v.mnt, "for i in $(seq 40); do seq 3000 >scratch; done; rm scratch")
				v.remount()
			}
		})
	}
}
