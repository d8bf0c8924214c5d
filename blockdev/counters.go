package blockdev

import (
	"unsafe"

	"github.com/womfs/womfs/blockdev/internal/ftl"
)

// counters are the running totals that placement does not keep: of the host's requests, and of what only the cells can tell.
type counters struct {
	host Host
	// writtenBeforeReset is the host's bytes before the last reset, for the lifetime. A release of format 1 did not keep the count through its resets.
	writtenBeforeReset uint64
	crashes            uint64
	usedUp             uint64
	// differences has the neighbouring cells that programs left, by their difference in level.
	differences [32]uint64
	// hotDifferences is the part of differences from the hot mode.
	hotDifferences [32]uint64
	// stepDifferences is the part of differences from erase blocks that were one step down, two, and so on.
	stepDifferences [ftl.MostSteps][16]uint64
	errors          errorCounts
}

func (c *counters) reset() {
	*c = counters{writtenBeforeReset: c.writtenBeforeReset + c.host.BytesWritten}
}

func (c *core) addDifferences(differences []uint32, coding ftl.Coding) {
	add := func(sums []uint64) {
		for difference, count := range differences {
			sums[difference] += uint64(count)
		}
	}
	add(c.counters.differences[:])
	if c.mixed() && coding > 0 {
		add(c.counters.hotDifferences[:])
	}
	if int(coding) >= c.modes {
		add(c.counters.stepDifferences[int(coding)-c.modes][:])
	}
}

// errorCounts are the totals of the errors that the wear model drew.
type errorCounts struct{ CellsRead, WrongCells, Uncorrectable, WrongBits uint64 }

func (e *errorCounts) add(other errorCounts) {
	e.CellsRead += other.CellsRead
	e.WrongCells += other.WrongCells
	e.Uncorrectable += other.Uncorrectable
	e.WrongBits += other.WrongBits
}

// firstWrites are the generations that format 1 counts.
const firstWrites = 32

// storedCounters is the table's and the device's counters in a checkpoint. The order and the size of its fields are part of the format.
type storedCounters struct {
	Host                              Host
	Fresh, InPlace, Reused, Relocated uint64
	Erases, Crashes                   uint64
	ErasedWordlines, ErasedSpread     uint64
	MaxWordline, MaxBitline           uint64
	ByGeneration                      [firstWrites]uint64
	Differences                       [32]uint64

	// Format 1 ends here.
	UsedUp             uint64
	WrittenBeforeReset uint64
	Errors             errorCounts
	// The fields below come last, since a record leaves out the zeros at its end. Format 2 ends with ByLaterGeneration.
	ByLaterGeneration           [ftl.MaxWrites - firstWrites]uint64
	Hot                         ftl.HotCounters
	HotDifferences              [32]uint64
	SteppedDown                 [ftl.MostSteps]uint64
	StepDifferences             [ftl.MostSteps][16]uint64
	IdleRelocations, IdleErases uint64
	Evicted                     uint64
	Rises                       [ftl.MostCodings]ftl.Rises
}

// words returns the fields, which are all uint64, without the zeros at their end. Each sync stores the fields, and reflection would be a fifth of a sync's work.
func (s *storedCounters) words() []uint64 {
	words := unsafe.Slice((*uint64)(unsafe.Pointer(s)), unsafe.Sizeof(*s)/8)
	for len(words) > 0 && words[len(words)-1] == 0 {
		words = words[:len(words)-1]
	}
	return words
}

func storeCounters(placed ftl.Counters, c *counters) storedCounters {
	return storedCounters{
		Fresh: placed.Fresh, InPlace: placed.InPlace, Reused: placed.Reused, Relocated: placed.Relocated,
		Erases: placed.Erases, ErasedWordlines: placed.ErasedWordlines, ErasedSpread: placed.ErasedSpread,
		MaxWordline: placed.MaxWordline, MaxBitline: placed.MaxBitline,
		ByGeneration:      [firstWrites]uint64(placed.ByGeneration[:firstWrites]),
		ByLaterGeneration: [ftl.MaxWrites - firstWrites]uint64(placed.ByGeneration[firstWrites:]),

		Host: c.host, WrittenBeforeReset: c.writtenBeforeReset, Crashes: c.crashes,
		UsedUp: c.usedUp, Differences: c.differences, Errors: c.errors,
		Hot: placed.Hot, HotDifferences: c.hotDifferences,
		SteppedDown: placed.SteppedDown, StepDifferences: c.stepDifferences,
		IdleRelocations: placed.IdleRelocations, IdleErases: placed.IdleErases, Evicted: placed.Evicted, Rises: placed.Rises,
	}
}

func (s *storedCounters) load() (ftl.Counters, counters) {
	placed := ftl.Counters{
		Fresh: s.Fresh, InPlace: s.InPlace, Reused: s.Reused, Relocated: s.Relocated,
		Erases: s.Erases, ErasedWordlines: s.ErasedWordlines, ErasedSpread: s.ErasedSpread,
		MaxWordline: s.MaxWordline, MaxBitline: s.MaxBitline, Hot: s.Hot, SteppedDown: s.SteppedDown,
		IdleRelocations: s.IdleRelocations, IdleErases: s.IdleErases, Evicted: s.Evicted, Rises: s.Rises,
	}
	copy(placed.ByGeneration[:], s.ByGeneration[:])
	copy(placed.ByGeneration[firstWrites:], s.ByLaterGeneration[:])
	return placed, counters{
		host: s.Host, writtenBeforeReset: s.WrittenBeforeReset, crashes: s.Crashes,
		usedUp: s.UsedUp, differences: s.Differences, hotDifferences: s.HotDifferences, stepDifferences: s.StepDifferences, errors: s.Errors,
	}
}
