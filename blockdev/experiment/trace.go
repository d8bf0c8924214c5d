package experiment

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
	"github.com/womfs/womfs/internal/tally"
)

// ErrNoRequests is wrapped by the error of [ReadTrace] for a trace with nothing to replay.
var ErrNoRequests = trace.ErrNoRequests

// TraceFormats names the formats that [ReadTrace] knows.
func TraceFormats() []string { return trace.Formats() }

// TraceSource says where a block trace is and how to read it. Format, Unit,
// Columns, Device and Limit take the same values as the flags --format and so on, as
// docs/using/traces.md describes. Each may be left empty.
type TraceSource struct {
	// Paths are files, archives and directories, replayed in this order. "-" is Stdin, which messages call StdinName if that name is set.
	Paths     []string
	Stdin     io.Reader
	StdinName string

	Format, Unit, Columns, Device string
	Limit                         int64
	// Groups are rules of the form NAME=GLOB, for the files of a recording, or the groups or devices of another trace.
	Groups []string
	// Tenants makes each of the Paths a trace of its own, with its own addresses. The tenants start together, and are merged by time.
	Tenants bool
}

// Validate reports what is wrong with s, without reading the trace.
func (s TraceSource) Validate() error { return trace.Source(s).Validate() }

// ReadTrace reads a block trace. [Load.Trace] tells how it was read.
func ReadTrace(source TraceSource) (*Load, error) {
	replay, err := workload.ReadTrace(trace.Source(source))
	if err != nil {
		return nil, err
	}
	return &Load{requests: replay, replay: replay, lives: new(livesCache)}, nil
}

// Trace tells how a trace was read, and what one pass of it holds.
type Trace struct {
	// Files are the files that were read. A member of an archive is "archive/member".
	Files  []string `json:"files"`
	Format string   `json:"format"`
	// The units are what a 1 was taken to mean. TimeUnit is 0 if the trace has no unit of time.
	OffsetUnit int64         `json:"offset_unit_bytes"`
	SizeUnit   int64         `json:"size_unit_bytes"`
	TimeUnit   time.Duration `json:"time_unit_ns"`

	Devices []string `json:"devices"`
	Reads   int64    `json:"reads"`
	Writes  int64    `json:"writes"`
	Trims   int64    `json:"trims"`
	// MeanRequestBytes is the mean size of the reads and writes.
	MeanRequestBytes float64 `json:"mean_request_bytes"`

	// Duration is the time from the first request to the last. It is nil if
	// the trace's times cannot be used, and TimeErr then says why.
	Duration *time.Duration `json:"duration_ns"`
	TimeErr  error          `json:"-"`

	// Notes tell what was passed over, assumed or counted in a special way.
	Notes []string `json:"notes"`

	// Groups are the groups with the most programs in a pass.
	Groups []blockdev.FileWrites `json:"groups"`

	// Recording is nil unless the trace is the recording of a mount.
	Recording *Recording `json:"recording,omitempty"`

	// Checksums has an entry for each file of the disk that was read.
	Checksums []Checksum `json:"-"`

	overwrites float64
	// turnover is how many times a pass writes the trace's data.
	turnover float64
	// warning says why requests seem to be missing, or is empty.
	warning string
	// unmatched are the rules of the groups that no write has met.
	unmatched []string
}

// Checksum identifies a file as it lies on the disk, with any compression.
type Checksum struct {
	File   string `json:"file"`
	SHA256 string `json:"sha256"`
	// Bytes is how much of the file, from its start, the sum covers: the whole file, unless a Limit ended the reading.
	Bytes int64 `json:"bytes"`
}

// Recording is what the trace of a mount tells besides its requests.
type Recording struct {
	// SetUpRequests came before the last reset of the mount's stats. They are replayed once, and are in no pass.
	SetUpRequests int64 `json:"set_up_requests"`
	// Complete is false if the recording lacks its end.
	Complete bool `json:"complete"`
	// CutShort says that the program still had processes running when the recording ended.
	CutShort bool `json:"cut_short"`
	// Refused counts the changes for which the mount had no room.
	Refused int64 `json:"refused"`
	// Files are the files with the most programs in a pass.
	Files []blockdev.FileWrites `json:"files"`
	// Unmerged says that the kernel wrote blocks back early, so that the recording has overwrites which ext4 would have merged.
	Unmerged bool `json:"unmerged"`
	// FS names the kernel's filesystem whose device was recorded. It is empty for womfs, and for a part of a recording.
	FS string `json:"fs,omitempty"`
	// FileDataBytes is the bytes of files' contents that the FS wrote out in a pass. It is nil if the bytes could not be counted.
	FileDataBytes *int64 `json:"file_data_bytes,omitempty"`
}

// Trace describes the load's trace. It is nil for a workload.
func (l *Load) Trace() *Trace {
	if l.replay == nil {
		return nil
	}
	s := &l.replay.Summary
	t := &Trace{
		Files: slices.Clone(s.Files), Format: s.Format, OffsetUnit: s.Units.Offset, SizeUnit: s.Units.Size, TimeUnit: s.Units.Time,
		Devices: slices.Clone(s.Devices), Reads: s.Reads, Writes: s.Writes, Trims: s.Trims, MeanRequestBytes: s.MeanSize(),
		TimeErr: s.TimeErr, Notes: append([]string{}, s.Notes...), overwrites: l.replay.Overwrites, warning: s.Warning,
		turnover: l.replay.Turnover(), Groups: asWrites(l.replay.ByGroup.Table()), unmatched: l.replay.UnmatchedRules(),
	}
	for _, sum := range s.Checksums {
		t.Checksums = append(t.Checksums, Checksum(sum))
	}
	if s.TimeErr == nil {
		t.Duration = new(s.Duration)
	}
	if s.Recorded {
		t.Recording = &Recording{
			SetUpRequests: s.SetUp, Complete: !s.Incomplete, CutShort: s.Cut, Refused: s.Refused, Unmerged: s.Unmerged, Files: asWrites(l.replay.ByFile.Table()),
		}
	}
	if f := s.Filesystem; f != nil {
		t.Recording.FS = f.Name
		t.Recording.FileDataBytes = f.FileData
	}
	return t
}

// fsAmplification returns the bytes that the load's filesystem sent over its file data, or nil.
func (l *Load) fsAmplification() *float64 {
	f := l.replay.Filesystem
	if f == nil || f.FileData == nil || *f.FileData == 0 {
		return nil
	}
	return new(float64(l.replay.BytesWritten) / float64(*f.FileData))
}

func asWrites(table []tally.File) []blockdev.FileWrites {
	files := []blockdev.FileWrites{}
	for _, f := range table {
		files = append(files, blockdev.FileWrites(f))
	}
	return files
}

// String names the files, the format, the units, the mean request size and the overwrites, in one line.
func (t *Trace) String() string {
	text := fmt.Sprintf("%s: read as %s, with %s; writes %s, reads %s, trims %s, devices %d; mean request size %s",
		trace.List(t.Files), t.Format, trace.Units{Offset: t.OffsetUnit, Size: t.SizeUnit, Time: t.TimeUnit},
		humanize.Comma(t.Writes), humanize.Comma(t.Reads), humanize.Comma(t.Trims), len(t.Devices), humanize.IBytes(uint64(t.MeanRequestBytes+0.5)))
	if t.Duration != nil && *t.Duration > 0 {
		text += "; duration " + t.Duration.String()
	}
	if t.Writes > 0 {
		text += fmt.Sprintf("; overwrites within a pass %.1f%%", 100*t.overwrites)
	}
	if r := t.Recording; r != nil && r.FS != "" {
		text += "; on " + r.FS
	}
	if r := t.Recording; r != nil && r.FileDataBytes != nil {
		text += ", with " + humanize.IBytes(uint64(*r.FileDataBytes)) + " of file data"
	}
	if r := t.Recording; r != nil && r.SetUpRequests > 0 {
		text += "; requests of set-up before these " + humanize.Comma(r.SetUpRequests)
	}
	return text
}
