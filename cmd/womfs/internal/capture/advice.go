package capture

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// explain adds to the failure of a command its likeliest cause. The command's output is not read, since it may go to a terminal.
func (p Program) explain(what, command string, as *account, err error) error {
	if errors.Is(err, errInterrupted) {
		return fmt.Errorf("%s was %w", what, errInterrupted)
	}
	return fmt.Errorf("%s failed, so nothing was measured: %w. %s", what, err, p.advice(command, as))
}

func (p Program) advice(command string, as *account) string {
	const where = "It ran in a new, empty directory"
	file := p.fileNamedIn(command)
	switch {
	case strings.Contains(command, "OLDPWD") && as.isShutOutOf(p.From):
		return fmt.Sprintf(`It ran as %s, who cannot enter "$OLDPWD", which is %s; move its input to where %[1]s can read it`, as.name, p.From)
	case file != "":
		return fmt.Sprintf(`%s; if it needs your %s, write "$OLDPWD/%[2]s"`, where, file)
	case as != nil:
		return where + ", as " + as.name
	case os.Geteuid() == 0:
		return where + ", as root, and no other user can enter that; if it needs another user, as PostgreSQL does, give --user NAME"
	}
	return where
}

// fileNamedIn returns a word of a command that is a relative path to something in the caller's directory, or nothing.
func (p Program) fileNamedIn(command string) string {
	isSeparator := func(r rune) bool { return strings.ContainsRune(" \t\n\"'<>|&;()=", r) }
	for word := range strings.FieldsFuncSeq(command, isSeparator) {
		path := filepath.Clean(word)
		if filepath.IsAbs(path) || path == "." {
			continue
		}
		if _, err := os.Lstat(filepath.Join(p.From, path)); err == nil {
			return path
		}
	}
	return ""
}
