package experiment_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

// rivestShamir stores two bits twice in three binary cells (Rivest and Shamir, 1982).
// A first write raises at most one cell. A second leaves the complement of that pattern.
type rivestShamir struct{}

func (rivestShamir) Spec() string         { return "rivest-shamir" }
func (rivestShamir) Update() string       { return "none" }
func (rivestShamir) Levels() int          { return 2 }
func (rivestShamir) Cells() int           { return 3 * 4 * blockdev.BlockSize }
func (rivestShamir) BitsPerCell() float64 { return 2.0 / 3 }
func (rivestShamir) Writes() int          { return 2 }
func (rivestShamir) Ceiling(int) int      { return 1 }

// The chip keeps two cells in a byte, the first in the low nibble.
func pattern(cells []byte, n int) (p byte) {
	for i := 3 * n; i < 3*n+3; i++ {
		p = p<<1 | cells[i/2]>>(i%2*4)&1
	}
	return p
}

func valueOf(pattern byte) byte { return [8]byte{0, 1, 2, 3, 3, 2, 1, 0}[pattern] }

func (rivestShamir) Encode(next, cells, data []byte, write int) error {
	clear(next)
	for n := range 4 * len(data) {
		value, p := data[n/4]>>(n%4*2)&3, pattern(cells, n)
		if value != valueOf(p) {
			p = [4]byte{0b000, 0b001, 0b010, 0b100}[value]
			if write == 2 {
				p ^= 0b111
			}
		}
		for i := 3*n + 2; i >= 3*n; i, p = i-1, p>>1 {
			next[i/2] |= p & 1 << (i % 2 * 4)
		}
	}
	return nil
}

func (rivestShamir) Decode(data, cells []byte) error {
	clear(data)
	for n := range 4 * len(data) {
		data[n/4] |= valueOf(pattern(cells, n)) << (n % 4 * 2)
	}
	return nil
}

// Only a device that is restored after a crash, or checked, calls these.
func (rivestShamir) TearSafe() bool                       { return false }
func (rivestShamir) Check([]byte, int) bool               { return true }
func (rivestShamir) Torn([]byte, int, int, bool) bool     { return false }
func (rivestShamir) Mend(_, _ []byte, _ int) (int, error) { return 0, errors.ErrUnsupported }

// A code of your own is measured beside uncoded cells. This one has 4/3 their sum-rate.
func Example() {
	raw, err := blockdev.NewCode("raw", "frontier", 2)
	if err != nil {
		log.Fatal(err)
	}
	size := blockdev.Size{Raw: 1 << 20, SparePercent: 10, EraseBlock: 96 << 10}
	rows, err := experiment.SameCells(size, blockdev.Policy{}, raw, rivestShamir{})
	if err != nil {
		log.Fatal(err)
	}
	load, err := experiment.Workload("sequential", 256<<10)
	if err != nil {
		log.Fatal(err)
	}
	e := experiment.Experiment{Load: load, Precondition: true}
	if err := e.Compare(rows); err != nil {
		log.Fatal(err)
	}
	for _, row := range rows {
		fmt.Printf("%s: an erase reduction of %.1f\n", row.Code.Spec(), *row.EraseReduction(rows[0]))
	}
	// Output:
	// raw: an erase reduction of 1.0
	// rivest-shamir: an erase reduction of 1.3
}
