package blockdev

import (
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
)

// Stats is one consistent snapshot of a device's figures. A ratio with a zero
// denominator is nil, and so are the keys of a model that is off.
//
// Each field declares one key, which its json tag names: erases.total is Erases.Total. The other tags
// give its meaning, its unit, and its source, which is a setting, counted or modelled.
type Stats struct {
	Device struct {
		Levels           int     `json:"levels" unit:"levels" help:"Levels a cell."`
		Cells            int64   `json:"cells" unit:"cells" help:"Cells on the chip."`
		EraseBlocks      int     `json:"erase_blocks" unit:"erase blocks" help:"Erase blocks on the chip."`
		Wordlines        int     `json:"wordlines" unit:"wordlines" help:"Wordlines on the chip, each of one 4 KiB block. With two modes, if all were uncoded."`
		CapacityBytes    int64   `json:"capacity_bytes" unit:"bytes" help:"Usable bytes, after the code and the spare."`
		RawCapacityBytes int64   `json:"raw_capacity_bytes" unit:"bytes" help:"What the cells would hold uncoded, with no spare."`
		UsedBytes        int64   `json:"used_bytes" unit:"bytes" source:"counted" help:"Bytes of the blocks that hold data. Space that is only reserved shows in df, not here."`
		Channels         int     `json:"channels" unit:"channels" help:"Channels on the chip."`
		Dies             int     `json:"dies" unit:"dies" help:"Dies on each channel."`
		Counting         bool    `json:"counting" help:"Whether the run had no cells. The keys that need cells are then null."`
		Spare            float64 `json:"spare" unit:"ratio" help:"Share of the wordlines outside the capacity. On a small chip, or with many dies, it is more than was asked for."`
	} `json:"device" source:"setting"`
	Code struct {
		Spec        string  `json:"spec" help:"The code."`
		Update      string  `json:"update" help:"The wordline update."`
		Writes      int     `json:"writes" unit:"writes" help:"Writes of a wordline between erases; for a trellis code, the most. With two modes, in the hot mode."`
		BitsPerCell float64 `json:"bits_per_cell" unit:"bits" help:"Bits that one write stores in a cell. With two modes, in the uncoded mode."`
		Levels      int     `json:"levels" unit:"levels" help:"Levels that the code uses. With two modes, the levels of the uncoded mode."`
	} `json:"code" source:"setting"`
	Policy struct {
		GC           GC         `json:"gc" help:"The victim policy."`
		Reuse        bool       `json:"reuse" help:"Whether stale wordlines are reused."`
		WearGap      int        `json:"wear_gap" unit:"erases" help:"The wear gap, or 0."`
		BitlineLimit int        `json:"bitline_limit" unit:"levels" help:"The bitline limit, or 0."`
		Atomic       bool       `json:"atomic" help:"Whether the mount has --atomic."`
		Writeback    bool       `json:"writeback" help:"Whether the mount has -o writeback."`
		Separate     bool       `json:"separate" help:"Whether the default scheme sorts blocks into open erase blocks by how often they are written."`
		Admit        *Admit     `json:"admit" help:"Which writes the default scheme puts in the hot mode: all, or by heat."`
		CacheBytes   *int64     `json:"cache_bytes" unit:"bytes" help:"What the hot mode's own erase blocks hold, or 0 if it borrows them."`
		StepDown     bool       `json:"step_down" help:"Whether a worn erase block goes on with fewer levels."`
		Placement    Placement  `json:"placement" help:"Whether a block's die goes by turn or by its address."`
		IdleWork     *float64   `json:"idle_work_us" unit:"µs" help:"How long the chip is idle before it does idle work."`
		Scheme       string     `json:"scheme" help:"The placement scheme."`
		Overruled    uint64     `json:"overruled" unit:"answers" kind:"counter" source:"counted" help:"The scheme's answers that the engine did not follow, since they were illegal or there was no room for them. Each mount counts from 0."`
		Illegal      *string    `json:"illegal" source:"counted" help:"The scheme's functions that have given an illegal answer in this mount or run, with commas between."`
		Hints        bool       `json:"hints" help:"Whether the busiest groups have placement handles."`
		Isolation    *Isolation `json:"isolation" help:"Whether collection keeps the handles' data apart: persistent, or initial."`
		Handles      *int       `json:"handles" unit:"handles" help:"Placement handles that the chip's spare has room for, with the first, which takes all other writes."`
	} `json:"policy" source:"setting"`
	Host     Host `json:"host" source:"counted"`
	Programs struct {
		Total        uint64   `json:"total" kind:"counter" help:"Wordline programs: the sum of programs.fresh, programs.in_place, programs.reused and programs.relocated."`
		Fresh        uint64   `json:"fresh" kind:"counter" help:"Programs of an erased wordline for the host."`
		InPlace      uint64   `json:"in_place" kind:"counter" help:"Rewrites of a block's own wordline."`
		Reused       uint64   `json:"reused" kind:"counter" help:"Programs of a stale wordline that had a write left."`
		Relocated    uint64   `json:"relocated" kind:"counter" help:"Programs by garbage collection, folding, eviction and wear levelling."`
		ByGeneration []uint64 `json:"by_generation" kind:"counter" bins:"generation,1" help:"Programs by which write of their wordline they were."`
		UsedUpEarly  uint64   `json:"used_up_early" unit:"wordlines" kind:"counter" needs:"cells" help:"Wordlines that could not fit a write that they should have had, which went elsewhere."`
		Idle         uint64   `json:"idle" kind:"counter" help:"The part of programs.relocated that idle work did."`
		Evicted      uint64   `json:"evicted" kind:"counter" help:"The part of programs.relocated that the scheme or the bitline limit asked for, with no erase."`
	} `json:"programs" unit:"programs" source:"counted"`
	Erases struct {
		Total              uint64   `json:"total" kind:"counter" help:"Block erases."`
		Min                int      `json:"min" help:"Lifetime erases of the least worn block. A reset keeps them."`
		Max                int      `json:"max" help:"Lifetime erases of the most worn block."`
		Mean               float64  `json:"mean" help:"Mean lifetime erases of a block."`
		Stddev             float64  `json:"stddev" help:"Standard deviation of the blocks' lifetime erases."`
		MeanWordlineSpread *float64 `json:"mean_wordline_spread" unit:"levels" help:"Mean of a wordline's highest minus lowest level when it is erased."`
		Idle               uint64   `json:"idle" kind:"counter" help:"The part of erases.total that idle work did. Most would have come later anyway."`
	} `json:"erases" unit:"erases" source:"counted"`
	WriteAmplification      *float64 `json:"write_amplification" unit:"ratio" source:"counted" help:"Bytes programmed for each byte that the host wrote: the product of write_amplification_partial and write_amplification_relocation."`
	PartialAmplification    *float64 `json:"write_amplification_partial" unit:"ratio" source:"counted" help:"Write amplification from writes of part of a block: bytes programmed without relocation, for each byte that the host wrote."`
	RelocationAmplification *float64 `json:"write_amplification_relocation" unit:"ratio" source:"counted" help:"Write amplification from relocation: all programs over the programs for the host."`
	BitsPerCellErase        *float64 `json:"bits_per_cell_erase" unit:"bits" source:"counted" help:"Host bits written for each cell erased. It compares across codes. Over a whole life, the erase that a new chip comes with counts too."`
	ICI                     struct {
		MaxWordlineImbalance int      `json:"max_wordline_imbalance" unit:"levels" needs:"cells" help:"Highest minus lowest level in a wordline, at worst."`
		MaxBitlineImbalance  int      `json:"max_bitline_imbalance" unit:"levels" needs:"cells" help:"Highest level programmed minus the lowest of a live neighbour, at worst."`
		AdjacentDifferences  []uint64 `json:"adjacent_differences" unit:"neighbours" kind:"counter" bins:"difference,0" help:"Neighbouring cells after each program, across pairs too, by their difference in level from 0 up."`
		WorstCaseBER         *float64 `json:"worst_case_ber" unit:"ratio" source:"modelled" help:"Modelled bit error rate of a new chip at the largest difference and rise seen."`
		MeanBER              *float64 `json:"mean_ber" unit:"ratio" source:"modelled" help:"Modelled bit error rate of a new chip over all the differences and rises seen."`
		UnconstrainedBER     float64  `json:"unconstrained_ber" unit:"ratio" source:"modelled" help:"Modelled bit error rate of a new chip at the largest difference possible."`
		V                    float64  `json:"v" unit:"σ" source:"setting" help:"The interference model's read margin, in standard deviations."`
		S                    float64  `json:"s" unit:"σ" source:"setting" help:"The interference model's largest shift, in standard deviations."`
		BitlineShare         float64  `json:"bitline_share" unit:"ratio" source:"setting" help:"The share of the largest shift, ici.s, that the interference model takes from the bitlines."`

		MaxBitlineRise          int      `json:"max_bitline_rise" unit:"levels" needs:"cells" help:"Highest level programmed minus its wordline's lowest when a live neighbour was last programmed, at worst."`
		MaxBitlineRiseBothSides int      `json:"max_bitline_rise_both_sides" unit:"levels" needs:"cells" help:"Rise of both neighbours together since a live wordline was last programmed, at worst. Each side counts as in ici.max_bitline_rise."`
		MeanBitlineRise         *float64 `json:"mean_bitline_rise" unit:"levels" help:"Mean rise of the cells of both neighbours together while a program's data was live, over the programs."`
		BitlineRises            []uint64 `json:"bitline_rises" unit:"programs" bins:"rise,0" help:"Programs by the mean rise of both neighbours together while their data was live, to the nearest level, from 0 up. A program whose data is still live moves up as its neighbours rise."`
	} `json:"ici" source:"counted"`
	Recovery  Recovery `json:"recovery" source:"counted"`
	Timing    Timing   `json:"timing" unit:"µs" source:"modelled"`
	Wear      Wear     `json:"wear" unit:"cycles" source:"modelled"`
	Errors    Errors   `json:"errors" unit:"cells" source:"modelled"`
	Lifetime  Lifetime `json:"lifetime" source:"modelled"`
	Hot       Hot      `json:"hot" source:"counted"`
	Uncoded   Uncoded  `json:"uncoded" source:"counted"`
	StepDown  StepDown `json:"step_down" source:"modelled"`
	Writeback struct {
		UnmergedBytes *uint64 `json:"unmerged_bytes" unit:"bytes" kind:"counter" help:"Bytes that the kernel wrote back twice in this mount, where ext4 would have merged them. It is null unless the mount has -o writeback and could not lift its dirty limit."`
	} `json:"writeback" source:"counted"`
}

// Host counts requests, and bytes as they were asked for.
type Host struct {
	Writes       uint64 `json:"writes" unit:"requests" kind:"counter" help:"Write requests."`
	BytesWritten uint64 `json:"bytes_written" unit:"bytes" kind:"counter" help:"Bytes that the host wrote, as asked for and not rounded to blocks."`
	BytesRead    uint64 `json:"bytes_read" unit:"bytes" kind:"counter" help:"Bytes that the host read, as asked for."`
	BytesTrimmed uint64 `json:"bytes_trimmed" unit:"bytes" kind:"counter" help:"Bytes of written blocks that were deleted, truncated, punched or zeroed; in run, the trims as asked for."`
}

// Add adds other counts to h.
func (h *Host) Add(other Host) {
	h.Writes += other.Writes
	h.BytesWritten += other.BytesWritten
	h.BytesRead += other.BytesRead
	h.BytesTrimmed += other.BytesTrimmed
}

// FileWrites is what one file of a mount had programmed, or one group. Relocation belongs to no file.
type FileWrites struct {
	// Name is the path that the file had in the volume at the time of the writes, with what is not printable escaped as in Go.
	// The last line of a table may be "(other files)".
	Name     string `json:"name"`
	Programs uint64 `json:"programs"`
	// Bytes counts the bytes that the host wrote.
	Bytes uint64 `json:"bytes_written"`
	// Share is the file's share of the programs of all files.
	Share float64 `json:"share"`
	// Missed is the most programs that the file can have had besides, while its name
	// was not among the thousands that are tracked. Missed programs count under the other files.
	Missed uint64 `json:"programs_missed_at_most"`
}

// Recovery tells what the last start found.
type Recovery struct {
	Crashed       bool   `json:"crashed" help:"Whether the stop before this start was unclean."`
	TornWordlines int    `json:"torn_wordlines" unit:"wordlines" help:"Wordlines that this start found half rewritten, and mended."`
	Crashes       uint64 `json:"crashes" unit:"crashes" kind:"counter" help:"Unclean stops, each of which lost the counts since its last checkpoint."`
}

// Timing is the keys of the timing model. They are nil while the model is off.
type Timing struct {
	Seconds        *float64 `json:"seconds" unit:"seconds" help:"Time from the first request until the chip has done all its work, without what was left over from before a reset."`
	IOPS           *float64 `json:"iops" unit:"requests a second" help:"Reads and writes over timing.seconds."`
	BytesPerSecond *float64 `json:"bytes_per_second" unit:"bytes a second" help:"Bytes read and written over timing.seconds."`
	Read           Latency  `json:"read_us" of:"read"`
	Write          Latency  `json:"write_us" of:"write"`
	Busy           struct {
		Read    *float64 `json:"read" help:"Share of the dies' time spent reading, for the encoder and garbage collection too."`
		Program *float64 `json:"program" help:"Share of the dies' time spent programming."`
		Erase   *float64 `json:"erase" help:"Share of the dies' time spent erasing."`
	} `json:"busy" unit:"ratio"`
	ReadTime         *float64          `json:"read_time_us" source:"setting" help:"Time to sense an uncoded wordline."`
	ProgramTime      *float64          `json:"program_time_us" source:"setting" help:"Time to program an uncoded wordline."`
	EraseTime        *float64          `json:"erase_time_us" source:"setting" help:"Time to erase a block."`
	TransferTime     *float64          `json:"transfer_time_us" source:"setting" help:"Time to move an uncoded wordline over a channel."`
	ProgramModel     *string           `json:"program_model" unit:"-" source:"setting" help:"Whether a program's time is flat, or goes by its pulses."`
	WriteBufferBytes *int64            `json:"write_buffer_bytes" unit:"bytes" source:"setting" help:"The write buffer, or 0."`
	Scheduler        *timing.Scheduler `json:"scheduler" unit:"-" source:"setting" help:"The order in which a die serves."`
	SuspendTime      *float64          `json:"suspend_time_us" source:"setting" help:"Time to interrupt a program or an erase, if the scheduler does."`
}

// Wear is the keys of the wear model. They are nil without an endurance.
type Wear struct {
	Mean          *float64  `json:"mean" help:"Mean wear of an erase block, with the age. It leaves out the erase blocks under wear.cache."`
	Max           *float64  `json:"max" help:"Wear of the most worn erase block, with the age. It leaves out the erase blocks under wear.cache."`
	RetiredBlocks *int      `json:"retired_blocks" unit:"erase blocks" help:"Erase blocks that are worn out and no longer used."`
	Endurance     *int      `json:"endurance" source:"setting" help:"Cycles that uncoded random data is rated for."`
	Law           *wear.Law `json:"law" unit:"-" source:"setting" help:"What an erase adds to the wear."`
	Age           *float64  `json:"age" source:"setting" help:"What is added to the wear of every block."`

	BitlineRise *float64 `json:"bitline_rise" unit:"levels" help:"With --ici-bitline, the rise of an erase block's worst wordline in its last whole cycle, on average. With two modes, in the hot mode."`

	Pseudo  *wear.Pseudo `json:"pseudo" unit:"-" source:"setting" help:"Why fewer levels last longer: tolerance or damage."`
	Spread  *float64     `json:"spread" unit:"ratio" source:"setting" help:"Standard deviation of the blocks' endurance, over its mean."`
	Ratings struct {
		SLC *float64 `json:"slc" help:"Cycles that uncoded random data on 2 levels is rated for."`
		MLC *float64 `json:"mlc" help:"Cycles that uncoded random data on 4 levels is rated for, if the chip has as many levels."`
		TLC *float64 `json:"tlc" help:"Cycles that uncoded random data on 8 levels is rated for, if the chip has as many levels."`
		QLC *float64 `json:"qlc" help:"Cycles that uncoded random data on 16 levels is rated for, if the chip has as many levels."`
	} `json:"ratings" source:"setting"`
	HotOnlyBlocks *int `json:"hot_only_blocks" unit:"erase blocks" help:"With two modes, erase blocks that are worn out for the uncoded mode and still serve the hot mode."`
	Cache         struct {
		Mean          *float64 `json:"mean" help:"Mean wear of the erase blocks that are kept for the hot mode: by --cache, or for being worn out for the uncoded mode."`
		Max           *float64 `json:"max" help:"Wear of the most worn erase block that is kept for the hot mode."`
		RetiredBlocks *int     `json:"retired_blocks" unit:"erase blocks" help:"Erase blocks that were kept for the hot mode, and are retired. They count in wear.retired_blocks too."`
	} `json:"cache"`
}

// Errors is the keys of the read errors. The counts are nil unless errors are drawn.
type Errors struct {
	CellsRead          *uint64 `json:"cells_read" kind:"counter" help:"Cells that were read for the host while errors were drawn."`
	CellErrors         *uint64 `json:"cell_errors" kind:"counter" help:"The part of errors.cells_read that was read a level off."`
	UncorrectableReads *uint64 `json:"uncorrectable_reads" unit:"wordlines" kind:"counter" help:"Reads of a wordline with more wrong cells in a codeword than can be corrected."`
	DataBitErrors      *uint64 `json:"data_bit_errors" unit:"bits" kind:"counter" help:"Wrong bits in the blocks that were decoded with no error correction."`
	ECC                *int    `json:"ecc" source:"setting" help:"Wrong cells that can be corrected in each 2,048."`
}

// Lifetime is what a chip took before it wore out. The keys are nil while the chip still works.
type Lifetime struct {
	BytesWritten *uint64  `json:"bytes_written" unit:"bytes" help:"Host bytes that the chip took until it wore out. With an age, that is only what was left of its life."`
	DriveWrites  *float64 `json:"drive_writes" unit:"ratio" help:"Host bytes that the chip took until it wore out, over the usable capacity."`
}

// Latency is the time from a request's arrival to its end.
type Latency struct {
	Mean *float64 `json:"mean" help:"Mean latency of a %s."`
	P50  *float64 `json:"p50" help:"Median latency of a %s."`
	P99  *float64 `json:"p99" help:"99th percentile of the latency of a %s."`
	P999 *float64 `json:"p999" help:"99.9th percentile of the latency of a %s."`
	Max  *float64 `json:"max" help:"Longest latency of a %s."`

	P9999          *float64 `json:"p9999" help:"99.99th percentile of the latency of a %s."`
	HostWait       *float64 `json:"host_wait" help:"The part of the mean latency in which a %s waited for the host's other requests."`
	CollectionWait *float64 `json:"collection_wait" help:"The part of the mean latency in which a %s waited for relocations, folds and erases."`
	OnChip         *float64 `json:"on_chip" help:"The part of the mean latency in which a %s held its die itself."`
}
