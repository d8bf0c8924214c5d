package volume

import (
	"fmt"
	"math/rand/v2"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/meta"
)

// stamper ties the image to the metadata. Each checkpoint has a stamp, which
// the metadata stores with it. The image is told twice: that it has begun, before
// the sync, and that it is committed, before anything relies on that.
type stamper struct {
	chip  *nand.Chip
	image nand.Stamps
	// unsynced says that a power cut could take the last word from the image.
	unsynced bool
}

// match compares the stamps. mismatch says how the two parts differ, if they do.
func match(chip *nand.Chip, store *meta.Store) (s stamper, mismatch, err error) {
	held, err := store.Stamp()
	if err != nil {
		return s, nil, err
	}
	image, mismatch := chip.Stamps()
	switch {
	case mismatch != nil:
	case held == image.Begun, held == image.Committed: // the second is a crash before the commit
		image.Committed = held
	case held.Number < image.Committed.Number:
		mismatch = fmt.Errorf("%s is older than %s (checkpoint %d against %d): it is from another copy, or damage has cost it commits",
			MetaName, ImageName, held.Number, image.Committed.Number)
	case held.Number > image.Begun.Number:
		mismatch = fmt.Errorf("%s is older than %s (checkpoint %d against %d): it is from another copy, or the host has lost writes",
			ImageName, MetaName, image.Begun.Number, held.Number)
	default:
		mismatch = fmt.Errorf("%s and %s come from two copies of the volume that were used apart (at checkpoint %d)", ImageName, MetaName, held.Number)
	}
	// After a mismatch the image does not name the metadata's stamp, so a salvage that is cut short is refused again.
	image.Begun.Number = max(image.Begun.Number, held.Number)
	return stamper{chip: chip, image: image}, mismatch, nil
}

// next returns the stamp of a new checkpoint.
func (s *stamper) next() nand.Stamp {
	s.image.Begun = nand.Stamp{Number: s.image.Begun.Number + 1, Tag: rand.Uint64()}
	return s.image.Begun
}

func (s *stamper) begin() error { return s.chip.SetStamps(s.image) }

// end costs no sync: the page cache keeps the stamps through a kill, and the next checkpoint makes them durable.
func (s *stamper) end() error {
	s.image.Committed, s.unsynced = s.image.Begun, true
	return s.chip.SetStamps(s.image)
}

func (s *stamper) sync() error {
	if !s.unsynced {
		return nil
	}
	s.unsynced = false
	return s.chip.Sync()
}
