package synclog

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/internal/testkit"
)

func newChip(t testing.TB) *nand.Chip {
	chip, err := nand.NewInMemory(nand.Geometry{Levels: 16, Blocks: 1, BlockCells: 2, WordlineCells: 2})
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, chip.Close()) })
	return chip
}

func sameRecords(a, b []Record) bool {
	return slices.EqualFunc(a, b, func(a, b Record) bool { return bytes.Equal(a.Cells, b.Cells) && bytes.Equal(a.Metadata, b.Metadata) })
}

func TestEachLapHasItsOwnRecordsAlone(t *testing.T) {
	chip, random := newChip(t), rand.New(rand.NewPCG(1, 1))
	var w Writer
	for lap := range uint64(20) {
		base := nand.Stamp{Number: 100 * lap, Tag: random.Uint64()}
		w.Restart(chip, base)
		var want []Record
		last := base
		for range random.IntN(60) {
			// These sizes end a record on either side of a page.
			cells := random.IntN(3)*pageBytes + pageBytes - 2*markBytes - 10
			record := Record{testkit.Noise(random.Uint64(), cells), testkit.Noise(random.Uint64(), random.IntN(20))}
			if !w.Fits(record) {
				break
			}
			var err error
			last, err = w.Append(record)
			testkit.Must(t, err)
			want = append(want, record)
		}
		log, _ := chip.ReadLog() // memory has no bad page
		got := Parse(log, base)
		start, end := got.Next()
		if start != w.at || (end > start) != w.Fits(Record{}) {
			t.Fatalf("lap %d: the writer is at %d, and the next record at %d to %d", lap, w.at, start, end)
		}
		committed, shown := got.Committed()
		if !sameRecords(got.Records, want) || got.Torn() || got.Stamp() != last || committed != last || shown != (len(want) > 0) {
			t.Fatalf("lap %d: %d records of %d, up to %+v", lap, len(got.Records), len(want), committed)
		}
	}
}

func TestAWriterWithNoBaseTakesNothing(t *testing.T) {
	var w Writer
	before := w.Fits(Record{})
	w.Restart(newChip(t), nand.Stamp{Number: 1})
	during := w.Fits(Record{})
	w.Stop()
	if before || !during || w.Fits(Record{}) {
		t.Error("only a log that has been restarted has room")
	}
}

func FuzzDamageIsNeverTheEndOfTheLog(f *testing.F) {
	chip, base := newChip(f), nand.Stamp{Number: 7, Tag: 9}
	var w Writer
	w.Restart(chip, base)
	var want []Record
	for _, size := range []int{10, 9000, 5000, 0} {
		want = append(want, Record{testkit.Noise(1, size), []byte("metadata")})
		_, err := w.Append(want[len(want)-1])
		testkit.Must(f, err)
	}
	whole, _ := chip.ReadLog() // memory has no bad page
	for at := int64(0); at < w.at; at += 500 {
		f.Add(uint16(at), []byte{1})
		f.Add(uint16(at), bytes.Repeat([]byte{0xFF}, pageBytes))
	}
	for at := int64(0); at < w.at; at += pageBytes {
		f.Add(uint16(at), whole[at:][:pageBytes]) // which clears that page
	}
	f.Fuzz(func(t *testing.T, at uint16, flips []byte) {
		log := slices.Clone(whole)
		for i, bits := range flips[:min(len(flips), pageBytes)] {
			log[int(at)+i] ^= bits
		}
		got := Parse(log, base)
		committed, _ := got.Committed()
		lost := len(want) - len(got.Records)
		if !sameRecords(got.Records, want[:len(got.Records)]) || got.Torn() != (lost == 1) || (committed != got.Stamp()) != (lost > 1) {
			t.Errorf("%d records are lost, and the log shows %+v", lost, committed)
		}
	})
}
