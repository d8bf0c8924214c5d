package study

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/renameio/v2"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
)

// store keeps results and recordings, each in a file that is named by a hash of all that the contents depend on.
type store struct {
	dir string
	// program is the hash of this executable. A version string would not tell two builds of a user's own scheme apart.
	program string
}

func openStore(out string) (*store, error) {
	program, err := os.ReadFile("/proc/self/exe")
	if err != nil {
		return nil, fmt.Errorf("identify this build of womfs: %w", err)
	}
	s := &store{dir: filepath.Join(out, "kept"), program: fmt.Sprintf("%x", sha256.Sum256(program))}
	err = os.MkdirAll(s.dir, 0o755)
	if err == nil {
		err = unix.Access(s.dir, unix.W_OK)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot keep results in %s; choose another --out: %w", s.dir, err)
	}
	return s, nil
}

func (s *store) hash(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %q", s.program, parts))
	return hex.EncodeToString(sum[:16])
}

func (s *store) recordingPath(from string, flags []string) string {
	return filepath.Join(s.dir, s.hash(append([]string{from}, flags...)...)+".trace")
}

// keyOf goes by a trace's contents and not its path, and by the chip itself, which can depend on other rows.
func (s *store) keyOf(row report.Row) string {
	parts := slices.DeleteFunc(slices.Clone(row.Flags), func(flag string) bool { return strings.HasPrefix(flag, "--trace=") })
	parts = append(parts, fmt.Sprint(row.Geometry, row.Capacity))
	if trace := row.Load.Trace(); trace != nil {
		for _, sum := range trace.Checksums {
			parts = append(parts, sum.SHA256)
		}
	}
	return s.hash(parts...)
}

// result returns nil if no result is kept. A file that cannot be read counts as no result, since its row can be run again.
func (s *store) result(key string, row report.Row) *experiment.Result {
	var result experiment.Result
	data, err := os.ReadFile(filepath.Join(s.dir, key+".json"))
	if err != nil || result.UnmarshalBinary(data) != nil {
		return nil
	}
	return ownCopy(&result, row)
}

// keep writes a result whole or not at all. A row that could not run has no result.
func (s *store) keep(key string, result *experiment.Result) error {
	if result == nil {
		return nil
	}
	data, err := result.MarshalBinary()
	if err == nil {
		err = renameio.WriteFile(filepath.Join(s.dir, key+".json"), data, 0o644)
	}
	if err != nil {
		return fmt.Errorf("keep the result: %w", err)
	}
	return nil
}
