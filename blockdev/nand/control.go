package nand

import (
	"errors"
	"fmt"
	"slices"
	"sync"
)

// control is what the image holds beside its wordlines. The first page has the header, the write-intent map,
// the stamps and the lease. A trailer of two pages has the stamps and the header again.
//
// It is read once, and then only written, a whole page at a time. So a bad sector under it is replaced, and never waited for.
type control struct {
	mu      sync.Mutex
	page    []byte // the image's first page, as it will next be written
	header  Header
	version uint32 // 0 if there is no header
	// hasTrailer is false for a Medium that ends with its wordlines.
	hasTrailer bool
	stamps     Stamps
	stampsErr  error
	damage     error // names the copies that could not be used at the open
	// rewritten says that this chip has made every copy durable, in the current format.
	rewritten bool
}

// HeaderDamage returns which copies of the header and the stamps were damaged or
// unreadable when the chip was opened, or nil. The first SetStamps writes them again.
func (c *Chip) HeaderDamage() error { return c.control.damage }

// Migration returns the format of the image, and the one that SetStamps moves it to.
func (c *Chip) Migration() (from, to int) {
	return int(c.control.version), int(c.control.nextVersion())
}

func (c *Chip) loadControl() {
	k, g := &c.control, c.geometry
	k.hasTrailer = int64(len(c.image)) == g.ImageBytes()
	k.page = c.loadPage(0)
	stamps := [][]byte{k.page[firstStamps:], k.page[secondStamps:]}
	var err error
	k.header, k.version, err = parseHeader(k.page)
	// What follows the wordlines of an older format means nothing, though a migration may have begun there.
	if k.hasTrailer && (err != nil || k.version >= trailerVersion) {
		c.loadHeaderCopy()
		stamps = append(stamps, c.loadPage(g.stampsCopy()))
	}
	c.loadStamps(stamps)
}

func (c *Chip) loadHeaderCopy() {
	k := &c.control
	page := c.loadPage(c.geometry.headerCopy())
	header, version, err := parseHeader(page)
	switch {
	case k.version != 0 && err != nil:
		c.noteDamage("the header at the end of the image")
	case k.version == 0 && err == nil:
		c.noteDamage("the header at the start of the image")
		k.header, k.version = header, version
		copy(k.page, page[:sectorBytes])
	}
}

// loadPage returns a copy of a page. One that cannot be read passes no checksum.
func (c *Chip) loadPage(offset int64) []byte {
	page := make([]byte, pageBytes)
	if c.access(func() { copy(page, c.image[offset:]) }) != nil {
		return slices.Repeat([]byte{0x5A}, pageBytes)
	}
	return page
}

func (c *Chip) noteDamage(what string) {
	if c.control.damage == nil {
		c.control.damage = fmt.Errorf("%s is damaged or unreadable", what)
	}
}

// storePage writes a page of the control, with write(2) if it can. A failure is left for Err.
func (c *Chip) storePage(page []byte, offset int64) {
	var err error
	switch {
	case c.file != nil && c.file.readOnly:
		return
	case c.file != nil:
		_, err = c.file.WriteAt(page, offset)
	case c.early.medium != nil:
		err = c.early.medium.WriteThrough(page, offset)
	default:
		err = errors.ErrUnsupported
	}
	if err == nil {
		return
	}
	if c.access(func() { copy(c.image[offset:], page) }) != nil {
		_ = c.fail(err)
		return
	}
	c.medium.Changed(offset, len(page))
}

// rewriteControl makes every copy durable, one end of the image after the other, so that a crash always leaves one whole.
// That migrates an older format, replaces a damaged copy, and makes up for a sync that failed under an earlier chip.
func (c *Chip) rewriteControl() error {
	k := &c.control
	version := k.nextVersion()
	var header []byte
	if version != 0 {
		var err error
		header, err = k.header.marshal(version)
		if err != nil {
			return err
		}
	}
	if k.hasTrailer {
		if err := c.writeTrailer(header); err != nil {
			return err
		}
	}
	// Only this sector changes, and a disk writes it whole. Anything else would spoil format 1's checksum if it landed first.
	k.mu.Lock()
	copy(k.page, header)
	c.storePage(k.page, 0)
	k.mu.Unlock()
	if err := c.Sync(); err != nil {
		return err
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.version, k.rewritten = version, true
	c.lease.until.Store(0) // an older format stored none
	return nil
}

// nextVersion is the newest format that the medium has room for.
func (k *control) nextVersion() uint32 {
	switch {
	case k.version == 0:
		return 0
	case k.hasTrailer:
		return formatVersion
	}
	return trailerVersion - 1
}

// growFile makes room for the log and the trailer, if the image is of an older format.
func (c *Chip) growFile() error {
	g := c.geometry
	// The header's copy is found by the length of the file.
	if err := c.file.Truncate(g.ImageBytes()); err != nil {
		return fmt.Errorf("size the image: %w", err)
	}
	if err := allocateImage(c.file, g.ImageBytes()); err != nil {
		return err
	}
	if c.control.version < trailerVersion {
		return blankLog(c.file, g)
	}
	return nil
}

func (c *Chip) writeTrailer(header []byte) error {
	g := c.geometry
	if c.file != nil && !c.file.readOnly {
		if err := c.growFile(); err != nil {
			return err
		}
	}
	page := make([]byte, pageBytes)
	copy(page, header)
	c.storePage(page, g.headerCopy())
	c.storeStampsCopy()
	c.renewLease()
	return c.Sync()
}
