package spool

import (
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

func TestAnyStretchReadsBack(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	var s Spool
	random, records, starts := rand.New(rand.NewPCG(1, 1)), make([]Record, 10_000), []int64{0}
	for i := range records {
		for j := range records[i] {
			records[i][j] = random.Uint64() >> random.IntN(65)
		}
		if err := s.Append(&records[i]); err != nil {
			t.Fatal(err)
		}
		starts = append(starts, s.End())
	}
	for _, stretch := range [][2]int{{0, 0}, {0, 1}, {0, 10_000}, {17, 5000}, {9000, 10_000}, {9998, 9999}} {
		var got Record
		r := s.Reader(starts[stretch[0]], starts[stretch[1]])
		for i := stretch[0]; i < stretch[1]; i++ {
			if err := r.Next(&got); err != nil || got != records[i] {
				t.Fatalf("%v: record %d is %v, %v, want %v", stretch, i, got, err, records[i])
			}
		}
		if err := r.Next(&got); !errors.Is(err, io.EOF) {
			t.Errorf("%v ends with %v", stretch, err)
		}
	}
	if left, err := os.ReadDir(dir); s.file == nil || len(left) > 0 || errors.Join(err, s.Close()) != nil {
		t.Errorf("file %v, and %v left behind; %v", s.file, left, err)
	}
}

func TestNoRoomNamesTheRemedy(t *testing.T) {
	t.Setenv("TMPDIR", "/no/such/directory")
	var s Spool
	for range bufferSize {
		if err := s.Append(&Record{}); err != nil {
			if !strings.Contains(err.Error(), "TMPDIR") {
				t.Error(err)
			}
			return
		}
	}
	t.Error("no file was needed")
}
