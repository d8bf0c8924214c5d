package volume

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
)

// sectorBytes is the unit that a power cut keeps or loses: smaller than a page, to be hard on recovery.
const sectorBytes = 512

// crashable is an image that knows what each of its sectors has held since the last sync.
type crashable struct {
	image, durable []byte
	unsynced       map[int][][]byte // by offset, oldest first
	// step is called wherever a crash would find something new. syncing says that a checkpoint is under way.
	step func(syncing bool)
	// syncLate puts each sync off until the next, which takes the ordering out of checkpoints.
	syncLate bool
	owed     []byte
}

func newCrashable(image []byte) *crashable {
	return &crashable{image: image, durable: slices.Clone(image), unsynced: map[int][][]byte{}, step: func(bool) {}}
}

func (c *crashable) Bytes() []byte { return c.image }
func (c *crashable) Close() error  { return nil }

func (c *crashable) Changed(offset int64, length int) {
	for at := int(offset) &^ (sectorBytes - 1); at < int(offset)+length; at += sectorBytes {
		c.unsynced[at] = append(c.unsynced[at], bytes.Clone(c.image[at:min(at+sectorBytes, len(c.image))]))
	}
	c.step(false)
}

func (c *crashable) Sync() error {
	c.step(true)
	if c.syncLate {
		copy(c.durable, c.owed)
		c.owed = slices.Clone(c.image)
	} else {
		copy(c.durable, c.image)
	}
	clear(c.unsynced)
	c.step(true)
	return nil
}

// cut returns the image after a power cut: each unsynced sector holds any one of its versions.
func (c *crashable) cut(random *rand.Rand) []byte {
	left, kept := slices.Clone(c.durable), []float64{0.05, 0.5, 0.95}[random.IntN(3)]
	for _, at := range slices.Sorted(maps.Keys(c.unsynced)) {
		if versions := c.unsynced[at]; random.Float64() < kept {
			copy(left[at:], versions[min(random.IntN(2*len(versions)), len(versions)-1)])
		}
	}
	return left
}

// leftover is an image that a crash left.
type leftover []byte

func (l leftover) Bytes() []byte    { return l }
func (leftover) Changed(int64, int) {}
func (leftover) Sync() error        { return nil }
func (leftover) Close() error       { return nil }
