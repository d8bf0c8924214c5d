package nand

// hotMode is what the spare area of a wordline in the hot mode holds. That of any other holds 0.
const hotMode = 1

// layout is how a mode lays wordlines out in an erase block.
type layout struct {
	mode                         byte
	levels, cellBytes, slotBytes int
}

func newLayout(mode byte, g Geometry) layout {
	return layout{mode, g.Base().Levels, g.WordlineBytes(), g.slotBytes()}
}

// SetHot says which of the two modes of its geometry an erase block is in. A new
// Chip has all in the first. Nothing else may be using the block's wordlines.
func (c *Chip) SetHot(block int, hot bool) { c.hot[block] = hot }

// locate returns the layout of a wordline, and where its slot starts in the image.
func (c *Chip) locate(wordline int) (*layout, int64) {
	if c.hot == nil {
		return &c.layouts[0], pageBytes + int64(wordline)*int64(c.layouts[0].slotBytes)
	}
	block, index := wordline/c.perBlock, wordline%c.perBlock
	l := &c.layouts[0]
	if c.hot[block] {
		l = &c.layouts[hotMode]
	}
	return l, pageBytes + int64(block)*c.blockBytes + int64(index)*int64(l.slotBytes)
}

// Offset is where a wordline's cells start in the image, in the mode that its erase block is in.
func (c *Chip) Offset(wordline int) int64 {
	_, offset := c.locate(wordline)
	return offset
}

// slotSpan is the bytes of the image that a wordline has.
func (c *Chip) slotSpan(wordline int) (start, end int64) {
	l, start := c.locate(wordline)
	return start, start + int64(l.slotBytes)
}

func (c *Chip) slot(wordline int) (cells, area []byte, l *layout) {
	l, offset := c.locate(wordline)
	slot := c.image[offset:][:l.slotBytes]
	return slot[:l.cellBytes:l.cellBytes], slot[l.slotBytes-spareBytes:], l
}
