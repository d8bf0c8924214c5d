package volume

import (
	"errors"
	"fmt"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/synclog"
)

// storedLog is the image's log, as a volume found it.
type storedLog struct {
	bytes      []byte
	unreadable error
	// contents are those that follow the metadata's checkpoint.
	contents synclog.Contents
}

func readLog(chip *nand.Chip) (*storedLog, error) {
	bytes, unreadable := chip.ReadLog()
	err := chip.Err()
	if err != nil {
		return nil, fmt.Errorf("the host has failed; check its disk, then try again: %w", err)
	}
	return &storedLog{bytes: bytes, unreadable: unreadable}, nil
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
	// A log on the checkpoint that the image has only as begun shows that Badger had it.
	image, _ := v.chip.Stamps() // compareStamps reports the error
	v.stamper, v.mismatch = compareStamps(v.chip, log.contents.Stamp(), log.contents, synclog.Parse(log.bytes, image.Begun))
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
	if v.options.ReadOnly || v.mismatch != nil {
		return nil
	}
	// Recovery may commit the metadata, after which the log no longer counts.
	err := v.stamper.markBegun()
	if err != nil {
		return err
	}
	return v.chip.Sync()
}

// doubt returns why the last sync before a crash may be missing, or nil.
func (l *storedLog) doubt() error {
	switch {
	case l.contents.Torn():
		return errors.New("the last record of the log is torn, and is dropped; damage can pass for a tear, so check the last sync before the crash")
	case l.unreadable != nil:
		return fmt.Errorf("a page of the log is unreadable, so check the last sync before the crash: %w", l.unreadable)
	}
	return nil
}
