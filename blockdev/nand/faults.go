package nand

import (
	"fmt"

	"github.com/womfs/womfs/internal/host"
)

// readAttempts keeps one failed read from passing for a bad block.
const readAttempts = 2

// Err returns why the host can no longer be relied on, or nil. It has then failed a sync, refused
// a store, or stopped reading altogether. The chip takes no more programs, erases or syncs.
func (c *Chip) Err() error {
	if failure := c.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

// fail records the first failure of the host, and returns that.
func (c *Chip) fail(err error) error {
	c.failure.CompareAndSwap(nil, &err)
	return c.Err()
}

// access runs use, which touches the image and must bear being run again. It fails where a page cannot be had.
func (c *Chip) access(use func()) error {
	if c.file == nil {
		use()
		return nil
	}
	for lastRead := int64(-1); ; {
		page, faulted := host.Guard(c.image, use)
		if !faulted {
			return nil
		}
		if page == lastRead {
			return c.fail(fmt.Errorf("the host refuses a store to byte %d of %s: its disk is full, read-only or shut down", page, c.file.Name()))
		}
		if err := c.readPage(page); err != nil {
			return err
		}
		lastRead = page
	}
}

// readPage tries again a page that has faulted.
func (c *Chip) readPage(page int64) (err error) {
	for range readAttempts {
		err = c.file.ReadAlone(page)
		if err == nil {
			return nil
		}
	}
	// If the host reads nothing at all, the data may still be there, and no checkpoint may record it as lost.
	if c.Err() == nil && !c.hostReads() {
		return c.fail(fmt.Errorf("the host has stopped reading the image: %w", err))
	}
	return fmt.Errorf("the host cannot read byte %d of the image: %w", page, err)
}

// hostReads reports whether the disk still answers at either end of the image.
func (c *Chip) hostReads() bool {
	size, err := c.file.Size()
	if err != nil {
		return false
	}
	return c.file.ReadUncached(0) == nil || size > pageBytes && c.file.ReadUncached(size-1) == nil
}

// eraseByPage clears a range that has an unreadable page. Writing all of a page
// needs no read, and has a disk replace its bad sector.
func (c *Chip) eraseByPage(start, end int64) {
	for page := host.PageOf(start); page < end && c.Err() == nil; page += host.PageBytes() {
		pageEnd := min(page+host.PageBytes(), int64(len(c.image)))
		err := c.access(func() { clear(c.image[max(page, start):min(pageEnd, end)]) })
		if err == nil || c.Err() != nil {
			continue
		}
		c.changed.abandon() // only a sync takes the new page to the disk, and a redo cannot read the old one
		// What a neighbouring erase block had in this page is lost already.
		if _, err := c.file.WriteAt(make([]byte, pageEnd-page), page); err != nil {
			_ = c.fail(fmt.Errorf("replace an unreadable page of the image: %w", err))
		}
	}
}
