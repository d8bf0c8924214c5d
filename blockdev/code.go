package blockdev

import (
	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/balance/trellis"
)

// BlockSize is the size of a logical block, which fills one wordline.
const BlockSize = balance.BlockSize

// ErrUsedUp is for a Code's Encode to return where a write after the first does not
// fit over the cells. The wordline then takes no more writes, and the block goes to another wordline.
// The error must be rare, since a run that only counts gives each wordline all its Writes.
var ErrUsedUp = trellis.ErrUsedUp

// Code is all that the device knows of a WOM code. Nothing here depends on how
// many cells a codeword has. [balance.Codec] documents the methods.
//
// A Code must be safe for concurrent use: a device encodes on several goroutines, and rows share one Code.
// Encode and Decode fill buffers that are not cleared, and the same arguments must give the same cells.
type Code interface {
	Spec() string
	// Update names the wordline update, for the stats.
	Update() string
	Levels() int
	Cells() int
	BitsPerCell() float64
	Writes() int
	Ceiling(write int) int
	Encode(next, cells, data []byte, write int) error
	Decode(data, cells []byte) error

	// The methods below are for recovery and checks.
	TearSafe() bool
	Check(cells []byte, write int) bool
	Torn(cells []byte, since, recorded int, strict bool) bool
	Mend(next, cells []byte, since int) (write int, err error)
}
