package experiment

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/wear"
)

// ErrNoLifetime is why a setup does not fit UntilWorn if its chip is worn out before the first write.
var ErrNoLifetime = errors.New("it has no lifetime to measure")

// sampleWordlines gives each write's error rate to a few parts in a thousand.
const sampleWordlines = 32

// codeWear is what the wear model makes of a code, under random data.
type codeWear struct {
	model *wear.Model
	// writes has the differences between neighbouring cells after each write.
	writes [][]uint64
}

// sampleWear takes a few wordlines through all the writes of a code.
func sampleWear(model *wear.Model, s Setup) (codeWear, error) {
	c := codeWear{model, make([][]uint64, s.Code.Writes())}
	for write := range c.writes {
		c.writes[write] = make([]uint64, s.Code.Levels())
	}
	random, data := rand.NewChaCha8([32]byte{}), make([]byte, blockSize)
	for range sampleWordlines {
		cells := make([]byte, s.Geometry.WordlineBytes())
		next := make([]byte, s.Geometry.WordlineBytes())
		for i, differences := range c.writes {
			_, _ = random.Read(data) // it cannot fail
			err := s.Code.Encode(next, cells, data, i+1)
			if errors.Is(err, blockdev.ErrUsedUp) {
				break
			}
			if err != nil {
				return c, fmt.Errorf("code %s failed write %d of a sound wordline: %w", s.Code.Spec(), i+1, err)
			}
			cells, next = next, cells
			figures := balance.Measure(cells, s.Code.Levels())
			for difference := range differences {
				differences[difference] += uint64(figures.Differences[difference])
			}
		}
	}
	return c, nil
}

// rate is the error rate of the worst write at some wear.
func (c codeWear) rate(wear float64) (highest float64) {
	for _, differences := range c.writes {
		highest = max(highest, c.model.Rate(differences, wear))
	}
	return highest
}

// lifespan is the wear at which the worst write is worn out.
func (c codeWear) lifespan() float64 {
	shortest := math.Inf(1)
	for _, differences := range c.writes {
		shortest = min(shortest, c.model.Lifespan(differences))
	}
	return shortest
}

// checkLifetime returns why a chip is worn out from the start, or nil. It would still take one fill, and any gain over that is void.
func (c codeWear) checkLifetime() error {
	params, limit := c.model.Params(), c.model.Limit()
	switch {
	case limit == 0: // with no correction to fail, nothing wears out
		return nil
	case c.rate(0) >= limit:
		return fmt.Errorf("%w: its error rate is %.2e when new, and an --ecc of %d stands only %.2e; raise --ecc", ErrNoLifetime, c.rate(0), params.ECC, limit)
	case c.rate(params.Age) >= limit:
		return fmt.Errorf("%w: it wears out at %.0f cycles, and the --age is %g; lower that", ErrNoLifetime, c.lifespan(), params.Age)
	}
	return nil
}
