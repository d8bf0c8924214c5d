package stats

import (
	"math"
	"slices"

	"github.com/womfs/womfs/balance/ici"
)

// Report fills in the counted figures of s, whose device and code are set, and
// its error rates by the default model. wear has the erases of each block.
func (c *Counters) Report(s *Stats, wear []int) {
	s.Host, s.Recovery.Crashes = c.Host, c.Crashes

	s.Programs.Fresh, s.Programs.InPlace, s.Programs.Reused, s.Programs.Relocated = c.Fresh, c.InPlace, c.Reused, c.Relocated
	s.Programs.Total = c.Programs()
	s.Programs.ByGeneration = slices.Concat(c.ByGeneration[:], c.ByLaterGeneration[:])[:s.Code.Writes]
	s.Programs.UsedUpEarly = c.UsedUp
	s.WriteAmplification = ratio(float64(s.Programs.Total)*BlockSize, float64(c.Host.BytesWritten))

	s.Erases.Total, s.Erases.Min, s.Erases.Max = c.Erases, slices.Min(wear), slices.Max(wear)
	s.Erases.Mean, s.Erases.Stddev = meanAndDeviation(wear)
	s.Erases.MeanWordlineSpread = ratio(float64(c.ErasedSpread), float64(c.ErasedWordlines))
	s.BitsPerCellErase = s.bitsPerCell(c.Erases)

	s.ICI.MaxWordlineImbalance, s.ICI.MaxBitlineImbalance = int(c.MaxWordline), int(c.MaxBitline)
	s.ICI.AdjacentDifferences = slices.Clone(c.Differences[:s.Device.Levels])
	s.ApplyModel(ici.DefaultModel())
}

// ReportLifetime adds what is known once the chip has worn out.
func (c *Counters) ReportLifetime(s *Stats) {
	written := c.Earlier + c.Host.BytesWritten
	s.Lifetime = Lifetime{BytesWritten: &written, DriveWrites: new(float64(written) / float64(s.Device.CapacityBytes))}
	if c.Earlier == 0 { // a whole life has one more cycle of each block than erases
		s.BitsPerCellErase = s.bitsPerCell(c.Erases + uint64(s.Device.EraseBlocks))
	}
}

// bitsPerCell shares the host's bits among the cells of so many erases.
func (s *Stats) bitsPerCell(erases uint64) *float64 {
	blockCells := s.Device.Cells / int64(s.Device.EraseBlocks)
	return ratio(float64(s.Host.BytesWritten)*8, float64(erases)*float64(blockCells))
}

// DropCells marks figures as those of a device without cells, and clears what it cannot know.
func DropCells(s *Stats) {
	s.Device.Counting = true
	s.Erases.MeanWordlineSpread, s.ICI.AdjacentDifferences, s.ICI.WorstCaseBER, s.ICI.MeanBER = nil, nil, nil, nil
}

// ApplyModel works out the bit error rates again from the histogram, by another model.
func (s *Stats) ApplyModel(model ici.Model) {
	var errors, cells float64
	s.ICI.WorstCaseBER = nil
	for difference, count := range s.ICI.AdjacentDifferences {
		if count > 0 {
			ber := model.BER(s.Device.Levels, difference)
			errors, cells, s.ICI.WorstCaseBER = errors+float64(ber*float64(count)), cells+float64(count), &ber
		}
	}
	s.ICI.MeanBER = ratio(errors, cells)
	s.ICI.UnconstrainedBER = model.BER(s.Device.Levels, s.Device.Levels-1)
	s.ICI.V, s.ICI.S = model.Margin, model.Shift
}

func ratio(over, under float64) *float64 {
	if under == 0 {
		return nil
	}
	return new(over / under)
}

func meanAndDeviation(counts []int) (mean, deviation float64) {
	var sum, squares float64
	for _, count := range counts {
		sum += float64(count)
	}
	mean = sum / float64(len(counts))
	for _, count := range counts {
		squares += math.Pow(float64(count)-mean, 2)
	}
	return mean, math.Sqrt(squares / float64(len(counts)))
}
