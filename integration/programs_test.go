package integration

import (
	"path/filepath"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestRealPrograms(t *testing.T) {
	testkit.Slow(t)
	needTools(t, "rsync", "git", "sqlite3")
	source, err := filepath.Abs("../wom")
	testkit.Must(t, err)
	t.Setenv("SOURCE", source)
	t.Setenv("GIT_CONFIG_GLOBAL", "/dev/null")
	v := newVolume(t, "--size", "64M").mount()
	shell(t, v.mnt, `
		cp -a "$SOURCE" copied
		rsync -aHX "$SOURCE/" synced

		cp -r "$SOURCE" repository
		git -C repository init -q
		git -C repository add .
		git -C repository -c user.name=test -c user.email=test@example.com commit -qm first
		git -C repository gc -q
		git clone -q repository clone

		sqlite3 db 'pragma journal_mode=wal; create table t(writer, filler)'
		for writer in 1 2 3; do
			for _ in $(seq 50); do echo "insert into t values($writer, randomblob(5000));"; done | sqlite3 -bail -cmd '.timeout 60000' db &
		done
		wait

		mkdir program tmp && cd program
		printf 'package main\nfunc main() { println("built") }\n' >main.go
		GOTMPDIR=$PWD/../tmp go build -o hello main.go`)
	v.remount()
	got := shell(t, v.mnt, `
		rsync -ani --checksum "$SOURCE/" copied
		rsync -aniHX --checksum "$SOURCE/" synced
		git -C clone fsck --strict
		git -C clone status --short
		sqlite3 db 'pragma journal_mode; pragma integrity_check; select count(*) from t'
		program/hello 2>&1`)
	if got != "wal\nok\n150\nbuilt\n" {
		t.Errorf("got %q", got)
	}
}
