package nand

// layout is how a mode lays wordlines out in an erase block.
type layout struct {
	mode                         byte
	levels, cellBytes, slotBytes int
}

// SetMode puts an erase block in a mode, whose wordlines have so many cells on so many levels. Mode 0, which
// a new Chip has all its blocks in, is the geometry's Base. Any other has the slots of its Hot, and no more
// cells or levels than that. Nothing else may be using the block's wordlines.
func (c *Chip) SetMode(block, mode, levels, cells int) {
	slots := c.geometry.Hot()
	if mode == 0 {
		slots = c.geometry
	}
	cellBytes := c.geometry.withMode(levels, cells).WordlineBytes()
	c.layouts[block] = layout{byte(mode), levels, cellBytes, slots.slotBytes()}
}

// locate returns the layout of a wordline, and where its slot starts in the image.
func (c *Chip) locate(wordline int) (*layout, int64) {
	block, index := wordline/c.perBlock, wordline%c.perBlock
	l := &c.layouts[block]
	return l, pageBytes + int64(block)*c.blockBytes + int64(index)*int64(l.slotBytes)
}

// Offset is where a wordline's cells start in the image, in the mode that its erase block is in.
func (c *Chip) Offset(wordline int) int64 {
	_, offset := c.locate(wordline)
	return offset
}

// slotSpan is the bytes of the image that a wordline has.
func (c *Chip) slotSpan(wordline int) span {
	l, start := c.locate(wordline)
	return span{start: start, end: start + int64(l.slotBytes)}
}

func (c *Chip) slot(wordline int) (cells, area []byte, l *layout) {
	l, offset := c.locate(wordline)
	slot := c.image[offset:][:l.slotBytes]
	return slot[:l.cellBytes:l.cellBytes], slot[l.slotBytes-spareBytes:], l
}
