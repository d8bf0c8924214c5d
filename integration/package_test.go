package integration

import (
	"debug/buildinfo"
	"debug/elf"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/womfs/womfs/internal/testkit"
)

// checkInstalledCopy holds that what make install put under prefix is whole, mounts and runs fio.
// The README's test calls it, which spares a second build.
func checkInstalledCopy(t *testing.T, prefix string) {
	root := openDir(t)
	for _, file := range []string{"man/man1/womfs-mount.1", "bash-completion/completions/womfs", "zsh/site-functions/_womfs", "fish/vendor_completions.d/womfs.fish"} {
		if info, err := os.Stat(filepath.Join(prefix, "share", file)); err != nil || info.Size() == 0 {
			t.Errorf("%s: %v", file, err)
		}
	}
	v := plannedVolume(t, root)
	v.program = filepath.Join(prefix, "bin/womfs")
	binary, err := elf.Open(v.program)
	testkit.Must(t, err)
	if binary.Section(".interp") != nil || binary.Close() != nil {
		t.Error("the binary is not static")
	}
	checkNotices(t, v.program, filepath.Join(prefix, "share/doc/womfs/NOTICES"))
	v.mkfs("--size", "8M").mount()
	run(t, root, "env", "DIR="+v.mnt, "DATA=4m", "PASSES=1", "fio", filepath.Join(prefix, "share/doc/womfs/scripts/fio/verify.fio"))
}

func checkNotices(t *testing.T, program, file string) {
	t.Helper()
	notices, err := os.ReadFile(file)
	testkit.Must(t, err)
	if !utf8.Valid(notices) {
		t.Error("the notices are not UTF-8")
	}
	built, err := buildinfo.ReadFile(program)
	testkit.Must(t, err)
	want := []string{"runtime, " + built.GoVersion, "SIL OPEN FONT LICENSE", "Bigelow & Holmes", "work of the FreeType Team"}
	for _, module := range built.Deps {
		want = append(want, "= "+module.Path+" "+module.Version+" =")
	}
	for _, words := range want {
		if !strings.Contains(string(notices), words) {
			t.Errorf("the notices lack %q", words)
		}
	}
}

func TestNoticesTakeEveryTextAndRefuseAModuleWithoutOne(t *testing.T) {
	testkit.Slow(t)
	script, err := filepath.Abs("../scripts/notices.sh")
	testkit.Must(t, err)
	dir := t.TempDir()
	shell(t, dir, `mkdir -p lib/{inner,licenses,fonts}
		printf 'module app\nrequire lib.example/lib v1.0.0\nreplace lib.example/lib => ./lib\n' >go.mod
		echo 'package main; import _ "lib.example/lib"; func main() {}' >main.go
		echo 'module lib.example/lib' >lib/go.mod
		echo 'package lib' >lib/license.go
		for file in LICENSE NOTICE inner/COPYING.txt licenses/mit.txt fonts/README; do
			echo "Permission is hereby granted in $file" >lib/$file
		done
		go build -o app`)
	run(t, dir, script, "app", "NOTICES")
	if got := shell(t, dir, "grep -c 'granted in' NOTICES"); got != "5\n" {
		t.Errorf("of 5 texts, the notices have %s", got)
	}
	for _, loss := range []string{": >lib/LICENSE", "rm lib/LICENSE"} {
		shell(t, dir, loss)
		refused(t, dir, 1, "lib.example/lib v1.0.0 has no licence text", script, "app", "NOTICES")
		shell(t, dir, "! compgen -G 'NOTICES*'")
	}
}

// stagedPrefix lays out in dir what make dist packs, as it is into the tarball and rearranged into the .deb.
// Small files stand in for the program and its notices, since xz takes long over the real ones.
func stagedPrefix(t *testing.T, dir string) string {
	t.Helper()
	shell(t, dir, "echo program >program; echo notices >notices")
	run(t, "..", "scripts/stage.sh", "womfs", dir+"/program", dir+"/notices", dir+"/prefix")
	return dir + "/prefix"
}

func TestThePackagesHaveEveryPageAndScriptThatTheDocsName(t *testing.T) {
	testkit.Slow(t)
	installed := filepath.Join(stagedPrefix(t, t.TempDir()), "share/doc/womfs")
	checkLinks(t, installed)
	script := regexp.MustCompile(`scripts/[\w/-]+\.(sh|fio)\b`)
	for _, page := range manualPages(t, "..") {
		text := readFile(t, filepath.Join(installed, page))
		for _, name := range script.FindAllString(string(text), -1) {
			info, err := os.Stat(filepath.Join(installed, name))
			switch {
			case err != nil:
				t.Errorf("%s names %s, which is not installed", page, name)
			case strings.HasSuffix(name, ".sh") && info.Mode()&0o111 != 0o111:
				t.Errorf("%s is installed with the mode %v", name, info.Mode())
			}
		}
	}
}

func TestTheDebHasDebiansLayoutAndDependsOnFuse3(t *testing.T) {
	testkit.Slow(t)
	needTools(t, "dpkg-deb")
	dir := t.TempDir()
	prefix := stagedPrefix(t, dir)
	for version, want := range map[string]string{"v1.2.0-rc.1+dirty": "1.2.0~rc.1+dirty", "devel": "0~devel"} {
		run(t, "..", "env", "MAINTAINER=Test <test@example.org>", "scripts/deb.sh", prefix, version, runtime.GOARCH, dir)
		got := run(t, dir, "dpkg-deb", "--show", "--showformat=${Version} ${Architecture} ${Depends}", "womfs_"+want+"_"+runtime.GOARCH+".deb")
		want += " " + runtime.GOARCH + " fuse3"
		if got != want {
			t.Errorf("the package is %q, want %q", got, want)
		}
	}
	shell(t, dir, `dpkg-deb --raw-extract womfs_0~devel_*.deb root; cd root
		md5sum --check --quiet DEBIAN/md5sums
		test -x usr/bin/womfs
		cmp ../program usr/bin/womfs
		cmp ../notices usr/share/doc/womfs/copyright
		ls usr/share/{man/man1/womfs-mount.1.gz,zsh/vendor-completions/_womfs,doc/womfs/{README.md,docs/using/filesystem.md,scripts/ext4.sh}}`)
}
