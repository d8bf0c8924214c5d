package integration

import (
	"debug/elf"
	"os"
	"path/filepath"
	"testing"
)

func TestAnInstalledCopyMountsAndRunsFio(t *testing.T) {
	slow(t)
	needTools(t, "make", "fio")
	root := openDir(t)
	run(t, "..", "make", "install", "PREFIX=/opt/womfs", "DESTDIR="+root)
	prefix := filepath.Join(root, "opt/womfs")
	for _, file := range []string{"man/man1/womfs-mount.1", "bash-completion/completions/womfs", "zsh/site-functions/_womfs", "fish/vendor_completions.d/womfs.fish"} {
		if info, err := os.Stat(filepath.Join(prefix, "share", file)); err != nil || info.Size() == 0 {
			t.Errorf("%s: %v", file, err)
		}
	}
	v := plannedVolume(t, root)
	v.program = filepath.Join(prefix, "bin/womfs")
	binary, err := elf.Open(v.program)
	must(t, err)
	if binary.Section(".interp") != nil || binary.Close() != nil {
		t.Error("the binary is not static")
	}
	v.mkfs("--size", "8M").mount()
	run(t, root, "env", "DIR="+v.mnt, "DATA=4m", "PASSES=1", "fio", filepath.Join(prefix, "share/doc/womfs/scripts/fio/verify.fio"))
}
