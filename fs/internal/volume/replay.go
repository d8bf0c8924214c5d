package volume

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/synclog"
)

// storedLog is the image's log, as a volume found it.
type storedLog struct {
	bytes []byte
	// unreadable has the host's error for each page of bytes that is zeros for that reason.
	unreadable map[int64]error
	// contents are those that follow the metadata's checkpoint.
	contents synclog.Contents
}

func readLog(chip *nand.Chip) (*storedLog, error) {
	bytes, unreadable := chip.ReadLog()
	err := chip.Err()
	if err != nil {
		return nil, hostFailed(err)
	}
	return &storedLog{bytes: bytes, unreadable: unreadable}, nil
}

// unreadableEnd returns an error if the host cannot read the record that would follow the contents.
func (l *storedLog) unreadableEnd() error {
	start, end := l.contents.Next()
	for _, page := range slices.Sorted(maps.Keys(l.unreadable)) {
		if start <= page && page < end {
			return fmt.Errorf("the log in %s is unreadable (%w)", ImageName, l.unreadable[page])
		}
	}
	return nil
}

// fault says why the log ends before the last sync.
func (l *storedLog) fault() error {
	return cmp.Or(l.unreadableEnd(), fmt.Errorf("the log in %s is damaged", ImageName))
}

// replayMetadata brings the store up to the end of the log, in memory, and compares the stamps.
func (v *Volume) replayMetadata(log *storedLog) error {
	base, err := v.store.Stamp()
	if err != nil {
		return err
	}
	log.contents = synclog.Parse(log.bytes, base)
	for _, record := range log.contents.Records {
		err := v.store.Redo(record.Metadata)
		if err != nil {
			return fmt.Errorf("replay the log in %s: %w; restore it from a copy", ImageName, err)
		}
	}
	if len(log.contents.Records) > 0 {
		v.store.SetStamp(log.contents.Stamp())
	}
	v.stamper, v.mismatch = compareStamps(v.chip, log)
	unreadable := log.unreadableEnd()
	if v.mismatch == nil && unreadable != nil {
		return v.doubtLogEnd(log, unreadable)
	}
	return nil
}

// doubtLogEnd takes an unreadable end of the log for a mismatch if the stamps, which say that it ends there, may be behind.
func (v *Volume) doubtLogEnd(log *storedLog, unreadable error) error {
	lost, err := blockdev.MayHaveLostWrites(v.chip, v.deviceRecords)
	if err != nil {
		return err
	}
	if lost {
		v.mismatch = fmt.Errorf("%w: syncs may have been made after checkpoint %d, so check the disk and try again", unreadable, log.contents.Stamp().Number)
	}
	return nil
}

// replayCells brings the image up to the end of the log. It leaves the log as it is, so it can be cut short and run again.
//
// After a mere kill the image seems to be newer. But a sync may have failed unseen, and the log is then the only durable copy.
func (v *Volume) replayCells(log *storedLog) error {
	records := log.contents.Records
	if len(records) == 0 {
		return nil
	}
	for _, record := range records {
		err := v.chip.Redo(record.Cells)
		if err != nil {
			return fmt.Errorf("replay the log in %s: %w", ImageName, err)
		}
	}
	committing := !v.options.ReadOnly && v.mismatch == nil
	if !committing {
		return nil
	}
	// The stamps must not name a record that a power cut can still take.
	err := log.contents.MakeDurable(v.chip)
	if err != nil {
		return err
	}
	// Recovery may commit the metadata, after which the log no longer counts.
	err = v.stamper.markBegun()
	if err != nil {
		return err
	}
	return v.chip.Sync()
}

// DoubtedSync words the warning that [meta.Store.Mended] keeps under inode 0.
const DoubtedSync = "a record of the log was torn after a crash; damage can pass for a tear, so check the last sync before that crash"

// doubtLastSync warns that a sync may be missing. The next commit keeps the warning for fsck.
func (v *Volume) doubtLastSync() {
	if v.mismatch == nil { // which says more
		v.options.Log.Warn(DoubtedSync)
		v.store.SetMended(0, 0, true)
	}
}
