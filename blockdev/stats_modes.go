package blockdev

import (
	"slices"

	"github.com/womfs/womfs/blockdev/internal/ftl"
)

// Hot is the keys of the hot mode of raw+HOT. They are nil on a chip with one mode.
type Hot struct {
	Levels      *int     `json:"levels" unit:"levels" source:"setting" help:"Levels that the hot mode uses."`
	BitsPerCell *float64 `json:"bits_per_cell" unit:"bits" source:"setting" help:"Bits that one write of the hot mode stores in a cell."`
	EraseBlocks *int     `json:"erase_blocks" unit:"erase blocks" help:"Erase blocks that are in use in the hot mode."`
	DataBytes   *int64   `json:"data_bytes" unit:"bytes" help:"Bytes of the blocks that the hot mode holds."`
	Programs    *uint64  `json:"programs" unit:"programs" kind:"counter" help:"Programs for the host in the hot mode."`
	WriteShare  *float64 `json:"write_share" unit:"ratio" help:"The hot mode's share of all programs for the host."`
	Folds       *uint64  `json:"folds" unit:"programs" kind:"counter" help:"Relocations out of the hot mode into the uncoded one. They count in programs.relocated too."`
	Erases      *uint64  `json:"erases" unit:"erases" kind:"counter" help:"Erases of blocks that were in the hot mode. They count in erases.total too."`
	ReadTime    *float64 `json:"read_time_us" unit:"µs" source:"setting" help:"Time to sense an uncoded wordline of the hot mode's levels."`
	ProgramTime *float64 `json:"program_time_us" unit:"µs" source:"setting" help:"Time to program an uncoded wordline of the hot mode's levels."`
	EraseTime   *float64 `json:"erase_time_us" unit:"µs" source:"setting" help:"Time to erase a block that is in the hot mode."`
	ICI         ModeICI  `json:"ici" of:"hot"`
}

// Uncoded is the keys of the uncoded mode of raw+HOT. They are nil on a chip with one mode.
type Uncoded struct {
	ICI    ModeICI `json:"ici" of:"uncoded"`
	Erases *uint64 `json:"erases" unit:"erases" kind:"counter" help:"Erases of blocks that were in the uncoded mode. With hot.erases they make erases.total."`
}

// ModeICI is the interference in one of two modes. Its keys are also nil without cells.
type ModeICI struct {
	MaxWordlineImbalance *int     `json:"max_wordline_imbalance" unit:"levels" help:"ici.max_wordline_imbalance in the %s mode alone."`
	MaxBitlineImbalance  *int     `json:"max_bitline_imbalance" unit:"levels" help:"ici.max_bitline_imbalance in the %s mode alone."`
	AdjacentDifferences  []uint64 `json:"adjacent_differences" unit:"neighbours" kind:"counter" bins:"difference,0" help:"ici.adjacent_differences in the %s mode alone."`
	WorstCaseBER         *float64 `json:"worst_case_ber" unit:"ratio" source:"modelled" help:"ici.worst_case_ber in the %s mode alone."`
	MeanBER              *float64 `json:"mean_ber" unit:"ratio" source:"modelled" help:"ici.mean_ber in the %s mode alone."`

	MaxBitlineRise          *int     `json:"max_bitline_rise" unit:"levels" help:"ici.max_bitline_rise in the %s mode alone."`
	MaxBitlineRiseBothSides *int     `json:"max_bitline_rise_both_sides" unit:"levels" help:"ici.max_bitline_rise_both_sides in the %s mode alone."`
	MeanBitlineRise         *float64 `json:"mean_bitline_rise" unit:"levels" help:"ici.mean_bitline_rise in the %s mode alone."`
	BitlineRises            []uint64 `json:"bitline_rises" unit:"programs" bins:"rise,0" help:"ici.bitline_rises in the %s mode alone."`
}

func (c *core) reportModes(s *Stats) {
	if !c.mixed() {
		return
	}
	code, placed := c.codes[ftl.HotMode], c.table.Counters().Hot
	blocks, live := c.table.HotSize()
	s.Hot.Levels = new(code.Levels())
	s.Hot.BitsPerCell = new(code.BitsPerCell())
	s.Hot.EraseBlocks = &blocks
	s.Hot.DataBytes = new(int64(live) * BlockSize)
	s.Hot.Programs = &placed.Programs
	s.Hot.WriteShare = ratio(float64(placed.Programs), float64(s.Programs.Total-s.Programs.Relocated))
	s.Hot.Folds = &placed.Folds
	s.Hot.Erases = &placed.Erases
	s.Uncoded.Erases = new(s.Erases.Total - placed.Erases)
	if c.config.Timing != nil {
		params := c.timesOf(code).Params()
		s.Hot.ReadTime = microseconds(params.Read)
		s.Hot.ProgramTime = microseconds(params.Program)
		s.Hot.EraseTime = microseconds(params.Erase)
	}

	s.Hot.ICI.AdjacentDifferences = slices.Clone(c.counters.hotDifferences[:code.Levels()])
	s.Uncoded.ICI.AdjacentDifferences = slices.Clone(s.ICI.AdjacentDifferences)
	for difference, count := range s.Hot.ICI.AdjacentDifferences {
		s.Uncoded.ICI.AdjacentDifferences[difference] -= count
	}
	for mode, of := range []*ModeICI{ftl.BaseMode: &s.Uncoded.ICI, ftl.HotMode: &s.Hot.ICI} {
		of.MaxWordlineImbalance = new(int(placed.MaxWordline[mode]))
		of.MaxBitlineImbalance = new(int(placed.MaxBitline[mode]))
	}
}
