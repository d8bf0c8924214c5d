package volume_test

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
)

// sectorBytes is the unit that a power cut keeps or loses: smaller than a page, to be hard on recovery.
const sectorBytes = 512

// headerBytes is the part of an image before its wordlines.
const headerBytes = 4096

// trailerBytes is the part after them and the log.
const trailerBytes = 2 * 4096

// The write-intent map lies between these bytes of it.
const intentsStart, intentsEnd = 512, 2048

// crashable is an image that knows what each of its sectors has held since the last sync.
type crashable struct {
	image, durable []byte
	unsynced       map[int][][]byte // by offset, oldest first
	// step is called wherever a crash would find something new. synced says that a commit may come next.
	step func(synced bool)
	// syncLate puts each sync of the cells off until the next, which takes the ordering out of checkpoints.
	syncLate bool
	owed     []byte
	// skipsLogSync leaves each record of the log unsynced.
	skipsLogSync bool
	// cache is the boot that the image is in.
	cache [16]byte
}

func newCrashable(image []byte) *crashable {
	return &crashable{image: image, durable: slices.Clone(image), unsynced: map[int][][]byte{}, step: func(bool) {}}
}

func (c *crashable) Bytes() []byte     { return c.image }
func (c *crashable) Close() error      { return nil }
func (c *crashable) CacheID() [16]byte { return c.cache }

func (c *crashable) Changed(offset int64, length int) {
	for at := int(offset) &^ (sectorBytes - 1); at < int(offset)+length; at += sectorBytes {
		c.unsynced[at] = append(c.unsynced[at], bytes.Clone(c.image[at:min(at+sectorBytes, len(c.image))]))
	}
	c.step(false)
}

func (c *crashable) Sync() error {
	c.step(false)
	if c.syncLate {
		copy(c.durable, c.owed)
		// Or the stamps alone would give it away.
		trailer := len(c.image) - trailerBytes
		copy(c.durable, c.image[:headerBytes])
		copy(c.durable[trailer:], c.image[trailer:])
		c.owed = slices.Clone(c.image)
	} else {
		for at, versions := range c.unsynced {
			copy(c.durable[at:], versions[len(versions)-1])
		}
	}
	clear(c.unsynced)
	c.step(true)
	return nil
}

func (c *crashable) WriteDurably(p []byte, offset int64) error {
	copy(c.image[offset:], p)
	c.Changed(offset, len(p))
	if c.skipsLogSync {
		return nil
	}
	copy(c.durable[offset:], p)
	if c.owed != nil {
		copy(c.owed[offset:], p)
	}
	for at := range len(p) / sectorBytes {
		delete(c.unsynced, int(offset)+at*sectorBytes)
	}
	c.step(false)
	return nil
}

// crashableDisk also takes the path of write(2).
type crashableDisk struct{ *crashable }

func (c crashableDisk) WriteThrough(p []byte, offset int64) error {
	copy(c.image[offset:], p)
	c.Changed(offset, len(p))
	return nil
}

// cut returns the image after a power cut, in left if it fits: each unsynced sector holds any one of its versions.
func (c *crashable) cut(left []byte, random *rand.Rand) []byte {
	left = append(left[:0], c.durable...)
	kept := []float64{0.05, 0.5, 0.95}[random.IntN(3)]
	for _, at := range slices.Sorted(maps.Keys(c.unsynced)) {
		versions := c.unsynced[at]
		if random.Float64() < kept {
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

// survivor is an image that a kill left, in the cache that it had.
type survivor struct {
	leftover
	cache [16]byte
}

func (s survivor) CacheID() [16]byte { return s.cache }
