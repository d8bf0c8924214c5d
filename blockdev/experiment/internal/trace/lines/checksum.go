package lines

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
)

// Checksum identifies a file as it lies on the disk, with any compression.
type Checksum struct {
	File   string
	SHA256 string
	// Bytes is how much of the file, from its start, the sum covers: the whole file, unless the visitor ended the walk.
	Bytes int64
}

// byteCount is a writer that only counts.
type byteCount int64

func (c *byteCount) Write(p []byte) (int, error) {
	*c += byteCount(len(p))
	return len(p), nil
}

// readSummed reads a file of the disk or standard input, and notes its checksum if any of the file was accepted.
func (w *Walker) readSummed(f file) error {
	sum := sha256.New()
	var summed byteCount
	f.counter.source = io.TeeReader(f.counter.source, io.MultiWriter(sum, &summed))
	before := len(w.accepted)
	err := w.readFile(f, f.counter)
	if len(w.accepted) == before {
		return err
	}
	// A walk that ends early must not wait for the rest of a huge file. But a zip is not read from its start.
	if err == nil || f.counter.readOutOfOrder {
		_, restErr := io.Copy(io.Discard, f.counter.source)
		if restErr != nil {
			return fmt.Errorf("read the trace: %w", restErr)
		}
	}
	w.Checksums = append(w.Checksums, Checksum{f.name, hex.EncodeToString(sum.Sum(nil)), int64(summed)})
	return err
}
