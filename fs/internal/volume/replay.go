package volume

import (
	"fmt"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/synclog"
)

// storedLog is the image's log, as a volume found it.
type storedLog struct {
	bytes []byte
	// unreadable is the host's error, if a page of bytes is zeros for that reason.
	unreadable error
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

// fault says why the log ends before the last sync.
func (l *storedLog) fault() error {
	if l.unreadable != nil {
		return fmt.Errorf("the log in %s is unreadable (%w)", ImageName, l.unreadable)
	}
	return fmt.Errorf("the log in %s is damaged", ImageName)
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
const DoubtedSync = "a record of the log was torn or unreadable after a crash; damage can pass for a tear, so check the last sync before that crash"

// doubtLastSync warns that a sync may be missing. The next commit keeps the warning for fsck.
func (v *Volume) doubtLastSync() {
	if v.mismatch == nil { // which says more
		v.options.Log.Warn(DoubtedSync)
		v.store.SetMended(0, 0, true)
	}
}
