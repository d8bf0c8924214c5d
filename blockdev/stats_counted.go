package blockdev

import (
	"cmp"
	"math"
	"slices"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/placement/schemes"
)

// stats returns the figures, with error rates by the default model.
func (c *core) stats() (s Stats) {
	c.reportSettings(&s)
	c.reportCounts(&s)
	c.reportModes(&s)
	c.reportSteps(&s)
	c.reportRises(&s)
	s.ApplyModel(ici.DefaultModel())
	c.reportTiming(&s)
	c.reportWear(&s)
	c.reportLifetime(&s)
	return s
}

func (c *core) reportSettings(s *Stats) {
	g, code, policy := c.geometry, c.config.Code, c.config.Policy
	s.Device.Levels = g.Levels
	s.Device.Cells = int64(g.Blocks) * int64(g.BlockCells)
	s.Device.EraseBlocks = g.Blocks
	s.Device.Wordlines = g.Blocks * g.Wordlines()
	s.Device.CapacityBytes = c.config.Capacity
	s.Device.RawCapacityBytes = RawBytes(g)
	s.Device.Channels = max(g.Channels, 1)
	s.Device.Dies = max(g.Dies, 1)
	s.Device.Spare = 1 - float64(c.config.Capacity/BlockSize)/float64(s.Device.Wordlines)

	s.Code.Spec = code.Spec()
	s.Code.Update = code.Update()
	s.Code.Levels = c.codes[0].Levels()
	s.Code.Writes = code.Writes()
	s.Code.BitsPerCell = code.BitsPerCell()

	s.Policy.GC = cmp.Or(policy.GC, CostBenefit)
	s.Policy.Reuse = !policy.NoReuse
	s.Policy.WearGap = policy.WearGap
	s.Policy.BitlineLimit = policy.BitlineLimit
	s.Policy.Atomic = policy.Atomic
	s.Policy.Separate = policy.Separate
	s.Policy.StepDown = policy.StepDown
	s.Policy.Placement = cmp.Or(policy.Placement, ByTurn)
	if policy.IdleWork > 0 {
		s.Policy.IdleWork = microseconds(policy.IdleWork)
	}
	s.Policy.Scheme = policy.scheme(code).Name
	s.Policy.Hints = policy.Hints
	if policy.Hints {
		s.Policy.Isolation = new(cmp.Or(policy.Isolation, Persistent))
		s.Policy.Handles = new(schemes.Handles(c.table.Shape))
	}
	if c.mixed() && policy.Scheme == nil {
		s.Policy.Admit = new(policy.admit(code))
	}
	if c.mixed() {
		s.Policy.CacheBytes = new(policy.cacheBlocks(g) * int64(g.Hot().Wordlines()) * BlockSize)
	}
}

func (c *core) reportCounts(s *Stats) {
	placed, wear := c.table.Counters(), c.table.Wear()
	s.Device.UsedBytes = c.table.Mapped() * BlockSize
	s.Host = c.counters.host
	s.Recovery.Crashes = c.counters.crashes

	s.Programs.Fresh = placed.Fresh
	s.Programs.InPlace = placed.InPlace
	s.Programs.Reused = placed.Reused
	s.Programs.Relocated = placed.Relocated
	s.Programs.Total = placed.Fresh + placed.InPlace + placed.Reused + placed.Relocated
	s.Programs.ByGeneration = slices.Clone(placed.ByGeneration[:s.Code.Writes])
	s.Programs.UsedUpEarly = c.counters.usedUp
	s.Programs.Idle = placed.IdleRelocations
	s.Programs.Evicted = placed.Evicted
	s.Policy.Overruled = placed.Overruled
	if placed.Illegal != (ftl.Illegal{}) {
		s.Policy.Illegal = new(placed.Illegal.String())
	}
	forHost := float64(s.Programs.Total - placed.Relocated)
	s.WriteAmplification = ratio(float64(s.Programs.Total)*BlockSize, float64(s.Host.BytesWritten))
	s.PartialAmplification = ratio(forHost*BlockSize, float64(s.Host.BytesWritten))
	s.RelocationAmplification = ratio(float64(s.Programs.Total), forHost)

	s.Erases.Total = placed.Erases
	s.Erases.Idle = placed.IdleErases
	s.Erases.Min = slices.Min(wear)
	s.Erases.Max = slices.Max(wear)
	s.Erases.Mean, s.Erases.Stddev = meanAndDeviation(wear)
	s.Erases.MeanWordlineSpread = ratio(float64(placed.ErasedSpread), float64(placed.ErasedWordlines))
	s.BitsPerCellErase = c.bitsPerCell(placed.Erases)

	s.ICI.MaxWordlineImbalance = int(placed.MaxWordline)
	s.ICI.MaxBitlineImbalance = int(placed.MaxBitline)
	s.ICI.AdjacentDifferences = slices.Clone(c.counters.differences[:s.Code.Levels])
}

// bitsPerCell shares the host's bits among the cells of so many erases.
func (c *core) bitsPerCell(erases uint64) *float64 {
	return ratio(float64(c.counters.host.BytesWritten)*8, float64(erases)*float64(c.geometry.BlockCells))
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
		away := float64(count) - mean
		squares += float64(away * away) // the conversion rules out a fused multiply
	}
	return mean, math.Sqrt(squares / float64(len(counts)))
}
