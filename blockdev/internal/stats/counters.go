package stats

// Counters are the running totals behind the stats. They are stored as they
// stand, so their order and size are part of the format.
type Counters struct {
	Host                              Host
	Fresh, InPlace, Reused, Relocated uint64
	Erases, Crashes                   uint64
	ErasedWordlines, ErasedSpread     uint64 // programmed wordlines erased, and the sum of their spreads
	MaxWordline, MaxBitline           uint64
	ByGeneration                      [firstWrites]uint64
	Differences                       [32]uint64

	// Format 1 ends here.
	UsedUp uint64
	// Earlier is the host bytes written before the last reset.
	Earlier uint64
	Errors  ErrorCounts
	// ByLaterGeneration comes last, since a record leaves out the zeros at its end.
	ByLaterGeneration [MaxWrites - firstWrites]uint64
}

// ErrorCounts are the totals of the errors that the wear model drew.
type ErrorCounts struct{ CellsRead, WrongCells, Uncorrectable, WrongBits uint64 }

// Add adds other counts to e.
func (e *ErrorCounts) Add(other ErrorCounts) {
	e.CellsRead += other.CellsRead
	e.WrongCells += other.WrongCells
	e.Uncorrectable += other.Uncorrectable
	e.WrongBits += other.WrongBits
}

// Reset zeroes the counters, and keeps what the lifetime needs.
func (c *Counters) Reset() { *c = Counters{Earlier: c.Earlier + c.Host.BytesWritten} }

const (
	// MaxWrites is the most writes an erase that a wordline's generation, a byte, can count.
	MaxWrites   = 255
	firstWrites = 32
)

// Programs is the number of programs of every kind.
func (c *Counters) Programs() uint64 { return c.Fresh + c.InPlace + c.Reused + c.Relocated }

// CountProgram notes which write of its wordline a program was, and its two imbalances.
func (c *Counters) CountProgram(write, wordline, bitline int) {
	if write <= firstWrites {
		c.ByGeneration[write-1]++
	} else {
		c.ByLaterGeneration[write-1-firstWrites]++
	}
	c.MaxWordline, c.MaxBitline = max(c.MaxWordline, uint64(wordline)), max(c.MaxBitline, uint64(bitline))
}

// CountDifferences adds a wordline's neighbouring cells, by their difference in level.
func (c *Counters) CountDifferences(differences []uint32) {
	for difference, count := range differences {
		c.Differences[difference] += uint64(count)
	}
}
