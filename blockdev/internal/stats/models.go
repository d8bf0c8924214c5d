package stats

import (
	"cmp"
	"time"

	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
)

// Timing is the keys of the timing model. They are nil while it is off.
type Timing struct {
	Seconds        *float64 `json:"seconds" unit:"seconds" help:"Time from the first request until the chip has done all its work, without what was left over from before a reset."`
	IOPS           *float64 `json:"iops" unit:"requests a second" help:"Reads and writes over that time."`
	BytesPerSecond *float64 `json:"bytes_per_second" unit:"bytes a second" help:"Bytes read and written over that time."`
	Read           Latency  `json:"read_us" of:"read"`
	Write          Latency  `json:"write_us" of:"write"`
	Busy           struct {
		Read    *float64 `json:"read" help:"Share of the dies' time spent reading, for the encoder and garbage collection too."`
		Program *float64 `json:"program" help:"Share of the dies' time spent programming."`
		Erase   *float64 `json:"erase" help:"Share of the dies' time spent erasing."`
	} `json:"busy" unit:"ratio"`
	ReadTime         *float64 `json:"read_time_us" source:"setting" help:"Time to sense an uncoded wordline."`
	ProgramTime      *float64 `json:"program_time_us" source:"setting" help:"Time to program an uncoded wordline."`
	EraseTime        *float64 `json:"erase_time_us" source:"setting" help:"Time to erase a block."`
	TransferTime     *float64 `json:"transfer_time_us" source:"setting" help:"Time to move an uncoded wordline over a channel."`
	ProgramModel     *string  `json:"program_model" unit:"-" source:"setting" help:"Whether a program's time is flat, or goes by its pulses."`
	WriteBufferBytes *int64   `json:"write_buffer_bytes" unit:"bytes" source:"setting" help:"The write buffer, or 0."`
}

// Latency is the time from a request's arrival to its end.
type Latency struct {
	Mean *float64 `json:"mean" help:"Mean latency of a %s."`
	P50  *float64 `json:"p50" help:"Median latency of a %s."`
	P99  *float64 `json:"p99" help:"99th percentile of the latency of a %s."`
	P999 *float64 `json:"p999" help:"99.9th percentile of the latency of a %s."`
	Max  *float64 `json:"max" help:"Longest latency of a %s."`
}

// Wear is the keys of the wear model. They are nil without an endurance.
type Wear struct {
	Mean          *float64  `json:"mean" help:"Mean wear of an erase block, with the age."`
	Max           *float64  `json:"max" help:"Wear of the most worn erase block, with the age."`
	RetiredBlocks *int      `json:"retired_blocks" unit:"erase blocks" help:"Erase blocks that are worn out and no longer used."`
	Endurance     *int      `json:"endurance" source:"setting" help:"What uncoded random data is rated for."`
	Law           *wear.Law `json:"law" unit:"-" source:"setting" help:"What an erase adds to the wear."`
	Age           *float64  `json:"age" source:"setting" help:"What is added to the wear of every block."`
}

// Errors is the keys of the read errors. The counts are nil unless errors are drawn.
type Errors struct {
	CellsRead          *uint64 `json:"cells_read" kind:"counter" help:"Cells that were read for the host while errors were drawn."`
	CellErrors         *uint64 `json:"cell_errors" kind:"counter" help:"Those that were read a level off."`
	UncorrectableReads *uint64 `json:"uncorrectable_reads" unit:"wordlines" kind:"counter" help:"Reads of a wordline with more wrong cells in a codeword than can be corrected."`
	DataBitErrors      *uint64 `json:"data_bit_errors" unit:"bits" kind:"counter" help:"Wrong bits in the blocks that were decoded with no error correction."`
	ECC                *int    `json:"ecc" source:"setting" help:"Wrong cells that can be corrected in each 2,048."`
}

// Lifetime is what a chip took before it wore out. It is nil until then.
type Lifetime struct {
	BytesWritten *uint64  `json:"bytes_written" unit:"bytes" help:"Host bytes that the chip took until it wore out. With an age, that is only what was left of its life."`
	DriveWrites  *float64 `json:"drive_writes" unit:"ratio" help:"Those bytes over the usable capacity."`
}

func microseconds(d time.Duration) *float64 { return new(float64(d) / float64(time.Microsecond)) }

func latency(l timing.Latency) Latency {
	if l.Requests == 0 {
		return Latency{}
	}
	return Latency{microseconds(l.Mean), microseconds(l.P50), microseconds(l.P99), microseconds(l.P999), microseconds(l.Max)}
}

// ReportTiming fills in the keys of the timing model, if there is one.
func ReportTiming(s *Stats, model *timing.Model) {
	if model == nil {
		return
	}
	t, p, f := &s.Timing, model.Params(), model.Figures()
	t.ReadTime, t.ProgramTime, t.EraseTime, t.TransferTime = microseconds(p.Read), microseconds(p.Program), microseconds(p.Erase), microseconds(p.Transfer)
	t.ProgramModel, t.WriteBufferBytes = new("flat"), &p.WriteBuffer
	if p.Pulses {
		t.ProgramModel = new("pulses")
	}
	seconds := f.Elapsed.Seconds()
	t.Seconds, t.IOPS, t.BytesPerSecond = &seconds, ratio(float64(f.Read.Requests+f.Write.Requests), seconds), ratio(float64(f.Bytes), seconds)
	t.Read, t.Write = latency(f.Read), latency(f.Write)
	if seconds > 0 {
		t.Busy.Read, t.Busy.Program, t.Busy.Erase = &f.Reading, &f.Programming, &f.Erasing
	}
}

// ReportWear fills in the keys of the wear model, if there is one.
func ReportWear(s *Stats, model *wear.Model, c *Counters) {
	if model == nil {
		return
	}
	p := model.Params()
	s.Errors.ECC = &p.ECC
	if p.Errors {
		e := c.Errors
		s.Errors.CellsRead, s.Errors.CellErrors, s.Errors.UncorrectableReads, s.Errors.DataBitErrors = &e.CellsRead, &e.WrongCells, &e.Uncorrectable, &e.WrongBits
	}
	if p.Endurance == 0 {
		return
	}
	var sum, most float64
	for block := range s.Device.EraseBlocks {
		sum, most = sum+model.Wear(block), max(most, model.Wear(block))
	}
	s.Wear = Wear{new(sum / float64(s.Device.EraseBlocks)), &most, cmp.Or(s.Wear.RetiredBlocks, new(0)), &p.Endurance, &p.Law, &p.Age}
}
