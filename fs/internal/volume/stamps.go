package volume

import (
	"fmt"
	"math/rand/v2"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/synclog"
)

// stamper ties the image to the metadata. Each checkpoint has a stamp, which the
// metadata stores with it. The image records the stamp twice: as begun, before the
// image is synced, and as committed, before anything relies on the checkpoint.
// One that goes to the log is in the image already, and needs only the second.
type stamper struct {
	chip  *nand.Chip
	image nand.Stamps
	// unsynced says that a power cut could take the committed stamp from the image.
	unsynced bool
}

// compareStamps compares the image's stamps with the checkpoint that the metadata and the log
// lead to. The log may know of commits that the stamps do not. mismatch says how they differ, if they do.
func compareStamps(chip *nand.Chip, log *storedLog) (s stamper, mismatch error) {
	stored := log.contents.Stamp()
	image, mismatch := chip.Stamps()
	// A log on the checkpoint that the image has only as begun shows that Badger had it.
	for _, contents := range []synclog.Contents{log.contents, synclog.Parse(log.bytes, image.Begun)} {
		committed, shown := contents.Committed()
		if shown && committed.Number > image.Committed.Number {
			image.Committed = committed
		}
	}
	if image.Committed.Number > image.Begun.Number {
		image.Begun = image.Committed
	}
	switch {
	case mismatch != nil: // the image's stamps are unreadable
	case stored == image.Begun, stored == image.Committed: // the second is a crash before the commit
		image.Committed = stored
	case stored.Number < image.Committed.Number && stored.Tag == image.Committed.Tag:
		mismatch = fmt.Errorf("%w: it ends at checkpoint %d, and syncs were made up to %d", log.fault(), stored.Number, image.Committed.Number)
	case stored.Number < image.Committed.Number:
		mismatch = fmt.Errorf("%s is older than %s (checkpoint %d against %d): it is from another copy, or damage has cost it commits",
			MetaName, ImageName, stored.Number, image.Committed.Number)
	case stored.Number > image.Begun.Number:
		mismatch = fmt.Errorf("%s is older than %s (checkpoint %d against %d): it is from another copy, or the host has lost writes",
			ImageName, MetaName, image.Begun.Number, stored.Number)
	default:
		mismatch = fmt.Errorf("%s and %s come from two copies of the volume that were used apart (at checkpoint %d)", ImageName, MetaName, stored.Number)
	}
	// After a mismatch the image does not name the metadata's stamp, so a salvage that is cut short is refused again.
	image.Begun.Number = max(image.Begun.Number, stored.Number)
	return stamper{chip: chip, image: image}, mismatch
}

// next returns the stamp of a new checkpoint.
func (s *stamper) next() nand.Stamp {
	s.image.Begun = nand.Stamp{Number: s.image.Begun.Number + 1, Tag: rand.Uint64()}
	return s.image.Begun
}

// markBegun writes the new stamp, which the sync of the cells then makes durable.
func (s *stamper) markBegun() error { return s.chip.SetStamps(s.image) }

// markCommitted costs no sync: the page cache keeps the stamps through a kill, and the next full checkpoint makes them durable.
func (s *stamper) markCommitted() error {
	s.image.Committed = s.image.Begun
	s.unsynced = true
	return s.chip.SetStamps(s.image)
}

// logged notes a checkpoint that went to the log, with which the chip has stamped itself.
func (s *stamper) logged(stamp nand.Stamp) {
	s.image = nand.Stamps{Committed: stamp, Begun: stamp}
	s.unsynced = true
}

// sync makes the committed stamp durable, where no checkpoint is about to.
func (s *stamper) sync() error {
	if !s.unsynced {
		return nil
	}
	s.unsynced = false
	return s.chip.Sync()
}
