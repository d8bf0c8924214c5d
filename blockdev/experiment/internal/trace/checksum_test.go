package trace

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestAChecksumCoversTheFileAsItLiesOnTheDisk(t *testing.T) {
	plain := []byte("fio version 2 iolog\nf add\nf open\n")
	random := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		plain = fmt.Appendf(plain, "f write %d 4096\n", random.IntN(1<<20)*4096)
	}
	var gzipped, zipped bytes.Buffer
	compressor := gzip.NewWriter(&gzipped)
	archive := zip.NewWriter(&zipped)
	member, err := archive.Create("a.iolog")
	testkit.Must(t, err)
	_, err = io.MultiWriter(compressor, member).Write(plain)
	testkit.Must(t, errors.Join(err, compressor.Close(), archive.Close()))

	for name, data := range map[string][]byte{"a.iolog": plain, "a.gz": gzipped.Bytes(), "a.zip": zipped.Bytes()} {
		dir := t.TempDir()
		testkit.Must(t, os.WriteFile(filepath.Join(dir, name), data, 0o644))
		testkit.Must(t, os.WriteFile(filepath.Join(dir, "notes.txt"), []byte("This is no trace.\n"), 0o644))
		for _, source := range []Source{{Paths: []string{dir}}, {Paths: []string{"-"}, Stdin: bytes.NewReader(data)}, {Paths: []string{dir}, Limit: 10}} {
			summary, err := Scan(source, func(Request) error { return nil })
			if err != nil || len(summary.Checksums) != 1 {
				t.Fatalf("%s has the checksums %v: %v", name, summary.Checksums, err)
			}
			sum := summary.Checksums[0]
			whole := source.Limit == 0 || name == "a.zip"
			if sum.SHA256 != fmt.Sprintf("%x", sha256.Sum256(data[:sum.Bytes])) || whole != (sum.Bytes == int64(len(data))) {
				t.Errorf("%s, of %d bytes, with a limit of %d: %+v", name, len(data), source.Limit, sum)
			}
		}
	}
}
