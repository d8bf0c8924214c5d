package blockdev

import (
	"math"
	"slices"

	"github.com/womfs/womfs/balance/ici"
)

// Stats is one consistent snapshot of a device's figures. A ratio with nothing
// under it is nil. Besides its key, a field's tags give its help text, whether
// it only grows, and the label and first index of a histogram's bins.
type Stats struct {
	Device struct {
		Levels           int   `json:"levels" help:"Levels a cell."`
		Cells            int64 `json:"cells" help:"Cells on the chip."`
		EraseBlocks      int   `json:"erase_blocks" help:"Erase blocks on the chip."`
		Wordlines        int   `json:"wordlines" help:"Wordlines on the chip, each of one 4 KiB block."`
		CapacityBytes    int64 `json:"capacity_bytes" help:"Usable bytes."`
		RawCapacityBytes int64 `json:"raw_capacity_bytes" help:"What the cells would hold uncoded."`
		UsedBytes        int64 `json:"used_bytes" help:"Bytes of the blocks that hold data."`
	} `json:"device"`
	Code struct {
		Spec        string  `json:"spec" help:"The code."`
		Update      string  `json:"update" help:"The wordline update."`
		Writes      int     `json:"writes" help:"Writes of a wordline between erases."`
		BitsPerCell float64 `json:"bits_per_cell" help:"Bits that one write stores in a cell."`
	} `json:"code"`
	Policy struct {
		GC           GC   `json:"gc" help:"The victim policy."`
		Reuse        bool `json:"reuse" help:"Whether stale wordlines are reused."`
		WearGap      int  `json:"wear_gap" help:"The wear gap, or 0."`
		BitlineLimit int  `json:"bitline_limit" help:"The bitline limit, or 0."`
	} `json:"policy"`
	Host     Host `json:"host"`
	Programs struct {
		Total        uint64   `json:"total" kind:"counter" help:"Wordline programs."`
		Fresh        uint64   `json:"fresh" kind:"counter" help:"Programs of an erased wordline for the host."`
		InPlace      uint64   `json:"in_place" kind:"counter" help:"Rewrites of a block's own wordline."`
		Reused       uint64   `json:"reused" kind:"counter" help:"Programs of a stale wordline."`
		Relocated    uint64   `json:"relocated" kind:"counter" help:"Programs by garbage collection and wear levelling."`
		ByGeneration []uint64 `json:"by_generation" kind:"counter" bins:"generation,1" help:"Programs by which write of their wordline they were."`
	} `json:"programs"`
	Erases struct {
		Total              uint64   `json:"total" kind:"counter" help:"Block erases."`
		Min                int      `json:"min" help:"Lifetime erases of the least worn block."`
		Max                int      `json:"max" help:"Lifetime erases of the most worn block."`
		Mean               float64  `json:"mean" help:"Mean lifetime erases of a block."`
		Stddev             float64  `json:"stddev" help:"Standard deviation of the blocks' lifetime erases."`
		MeanWordlineSpread *float64 `json:"mean_wordline_spread" help:"Mean of a wordline's highest minus lowest level when it is erased."`
	} `json:"erases"`
	WriteAmplification *float64 `json:"write_amplification" help:"Bytes programmed for each byte that the host wrote."`
	BitsPerCellErase   *float64 `json:"bits_per_cell_erase" help:"Host bits written for each cell erased."`
	ICI                struct {
		MaxWordlineImbalance int      `json:"max_wordline_imbalance" help:"Highest minus lowest level in a wordline, at worst."`
		MaxBitlineImbalance  int      `json:"max_bitline_imbalance" help:"Highest level programmed minus the lowest of a live neighbour, at worst."`
		AdjacentDifferences  []uint64 `json:"adjacent_differences" kind:"counter" bins:"difference,0" help:"Neighbouring cells by their difference in level."`
		WorstCaseBER         *float64 `json:"worst_case_ber" help:"Modelled bit error rate at the largest difference seen."`
		MeanBER              *float64 `json:"mean_ber" help:"Modelled bit error rate over all the differences seen."`
		UnconstrainedBER     float64  `json:"unconstrained_ber" help:"Modelled bit error rate at the largest difference possible."`
		V                    float64  `json:"v" help:"The model's read margin, in standard deviations."`
		S                    float64  `json:"s" help:"The model's largest shift, in standard deviations."`
	} `json:"ici"`
	Recovery Recovery `json:"recovery"`
}

// Host counts requests, and bytes as they were asked for.
type Host struct {
	Writes       uint64 `json:"writes" kind:"counter" help:"Write requests."`
	BytesWritten uint64 `json:"bytes_written" kind:"counter" help:"Bytes written."`
	BytesRead    uint64 `json:"bytes_read" kind:"counter" help:"Bytes read."`
	BytesTrimmed uint64 `json:"bytes_trimmed" kind:"counter" help:"Bytes trimmed."`
}

// Add adds other counts to h.
func (h *Host) Add(other Host) {
	h.Writes += other.Writes
	h.BytesWritten += other.BytesWritten
	h.BytesRead += other.BytesRead
	h.BytesTrimmed += other.BytesTrimmed
}

// Stats returns the figures, with error rates by the default model.
func (d *Device) Stats() Stats {
	var s Stats
	d.mu.Lock()
	c, wear := d.counters, d.wear()
	s.Device.UsedBytes = d.mapped * BlockSize
	d.mu.Unlock()

	g := d.chip.Geometry()
	s.Device.Levels, s.Device.EraseBlocks, s.Device.Wordlines = g.Levels, g.Blocks, len(d.wordlines)
	s.Device.Cells = int64(g.Blocks) * int64(g.BlockCells)
	s.Device.CapacityBytes, s.Device.RawCapacityBytes = d.config.Capacity, RawBytes(g)
	s.Code.Spec, s.Code.Update, s.Code.Writes, s.Code.BitsPerCell = d.code.Spec(), d.code.Update(), d.code.Writes(), d.code.BitsPerCell()
	s.Policy.GC, s.Policy.Reuse, s.Policy.WearGap, s.Policy.BitlineLimit = d.policy.GC, !d.policy.NoReuse, d.policy.WearGap, d.policy.BitlineLimit
	s.Host, s.Recovery = c.Host, d.recovery
	s.Recovery.Crashes = c.Crashes

	s.Programs.Fresh, s.Programs.InPlace, s.Programs.Reused, s.Programs.Relocated = c.Fresh, c.InPlace, c.Reused, c.Relocated
	s.Programs.Total = c.Fresh + c.InPlace + c.Reused + c.Relocated
	s.Programs.ByGeneration = c.ByGeneration[:d.writes]
	s.WriteAmplification = ratio(float64(s.Programs.Total)*BlockSize, float64(c.Host.BytesWritten))

	s.Erases.Total, s.Erases.Min, s.Erases.Max = c.Erases, slices.Min(wear), slices.Max(wear)
	s.Erases.Mean, s.Erases.Stddev = meanAndDeviation(wear)
	s.Erases.MeanWordlineSpread = ratio(float64(c.ErasedSpread), float64(c.ErasedWordlines))
	s.BitsPerCellErase = ratio(float64(c.Host.BytesWritten)*8, float64(c.Erases)*float64(g.BlockCells))

	s.ICI.MaxWordlineImbalance, s.ICI.MaxBitlineImbalance = int(c.MaxWordline), int(c.MaxBitline)
	s.ICI.AdjacentDifferences = c.Differences[:g.Levels]
	s.ApplyModel(ici.DefaultModel())
	return s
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
