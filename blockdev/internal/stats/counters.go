package stats

// Counters are the running totals behind the stats. They are stored as they
// stand, so their order and size are part of the format.
type Counters struct {
	Host                              Host
	Fresh, InPlace, Reused, Relocated uint64
	Erases, Crashes                   uint64
	ErasedWordlines, ErasedSpread     uint64 // programmed wordlines erased, and the sum of their spreads
	MaxWordline, MaxBitline           uint64
	ByGeneration                      [MaxWrites]uint64
	Differences                       [32]uint64
}

// MaxWrites is the most writes an erase that the counters can tell apart.
const MaxWrites = 32

// Programs is the number of programs of every kind.
func (c *Counters) Programs() uint64 { return c.Fresh + c.InPlace + c.Reused + c.Relocated }

// CountProgram notes which write of its wordline a program was, and its two imbalances.
func (c *Counters) CountProgram(write, wordline, bitline int) {
	c.ByGeneration[write-1]++
	c.MaxWordline, c.MaxBitline = max(c.MaxWordline, uint64(wordline)), max(c.MaxBitline, uint64(bitline))
}

// CountDifferences adds a wordline's neighbouring cells, by their difference in level.
func (c *Counters) CountDifferences(differences []uint32) {
	for difference, count := range differences {
		c.Differences[difference] += uint64(count)
	}
}
