// Package profile finds the levels of a code, and what the wear model makes of them, by a short run with cells and random data.
// A profile stands in where there are no cells to judge: under counting, and for a mode that a block is not yet in.
package profile

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/balance/trellis"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/internal/packed"
)

// sampleWordlines gives each write's error rate to a few parts in a thousand.
const sampleWordlines = 32

// Code is the part of blockdev.Code that a profile needs.
type Code interface {
	Spec() string
	Levels() int
	Cells() int
	Writes() int
	Encode(next, cells, data []byte, write int) error
}

// Profile has the cells of a code after each of its writes.
type Profile struct {
	levels int
	writes []write // from 0, which is an erased wordline
}

type write struct {
	differences []uint64
	// levelSum and cells give the mean level.
	levelSum, cells float64
	// low and high are the lowest and the highest level of any cell.
	low, high int
}

// Sample takes a few wordlines through all the writes of a code.
func Sample(code Code) (*Profile, error) {
	p := &Profile{code.Levels(), make([]write, 1+code.Writes())}
	for i := range p.writes {
		p.writes[i].differences = make([]uint64, code.Levels())
	}
	random := rand.NewChaCha8([32]byte{})
	for range sampleWordlines {
		err := p.addWordline(code, random)
		if err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Profile) addWordline(code Code, random *rand.ChaCha8) error {
	size := nand.Geometry{Levels: p.levels, WordlineCells: code.Cells()}.WordlineBytes()
	cells := make([]byte, size)
	next := make([]byte, size)
	data := make([]byte, balance.BlockSize)
	for i := 1; i <= code.Writes(); i++ {
		_, _ = random.Read(data) // never fails
		err := code.Encode(next, cells, data, i)
		if errors.Is(err, trellis.ErrUsedUp) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("code %s failed write %d of a sound wordline: %w", code.Spec(), i, err)
		}
		cells, next = next, cells
		w, figures := &p.writes[i], balance.Measure(cells, p.levels)
		for difference := range w.differences {
			w.differences[difference] += uint64(figures.Differences[difference])
		}
		if w.cells == 0 || figures.Low < w.low {
			w.low = figures.Low
		}
		w.high = max(w.high, figures.High)
		w.levelSum += float64(packed.Of(cells, p.levels).Sum())
		w.cells += float64(code.Cells())
	}
	return nil
}

// Writes returns how many writes the code has.
func (p *Profile) Writes() int { return len(p.writes) - 1 }

// MeanLevel returns the mean level of a wordline after so many writes.
func (p *Profile) MeanLevel(writes int) float64 {
	return p.writes[writes].levelSum / max(p.writes[writes].cells, 1)
}

// Window returns the lowest and the highest level that a write leaves.
func (p *Profile) Window(write int) (low, high int) { return p.writes[write].low, p.writes[write].high }
