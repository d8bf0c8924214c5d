package ftl

// Causes say what the erases have been spent on. Causes are not stored, and hold only for a chip that this table has had from the start.
type Causes struct {
	// An erase is shared among the writes that its erase block allowed: the host's, relocations, folds, and the writes left unused.
	Host, Relocation, Folds, Unused float64
	// CodedWordlines counts the wordlines that were erased in codes with rewrites, and CodedPrograms the programs that those wordlines had taken.
	CodedPrograms, CodedWordlines uint64
	// Groups ends with the highest group that has had a program.
	Groups []GroupCounters
}

// GroupCounters count the programs of one group's data.
type GroupCounters struct {
	// Coded is the part of the host's Writes that was in a code with rewrites.
	Writes, Relocations, Coded uint64
}

// spent is what an erase block's programs since its erase were for, besides the host's writes.
type spent struct {
	// relocated includes folded. forfeited counts the writes that UseUp took away, which were never programmed.
	relocated, folded, forfeited int32
}

func (c *Causes) addErase(blocks *eraseBlocks, b *eraseBlock) {
	wordlines, writes := int32(blocks.modes[b.mode].wordlines), int32(blocks.codings[b.coding].writes)
	allowed, made := float64(wordlines*writes), b.programs-b.spent.forfeited
	c.Host += float64(made-b.spent.relocated) / allowed
	c.Relocation += float64(b.spent.relocated-b.spent.folded) / allowed
	c.Folds += float64(b.spent.folded) / allowed
	c.Unused += float64(wordlines*writes-made) / allowed
	if writes > 1 {
		c.CodedPrograms += uint64(made)
		c.CodedWordlines += uint64(wordlines)
	}
}

func (c *Causes) group(group int) *GroupCounters {
	for group >= len(c.Groups) {
		c.Groups = append(c.Groups, GroupCounters{})
	}
	return &c.Groups[group]
}

func (c *Causes) addWrite(m *Map, p *Program) {
	counters := c.group(m.groupOf(p.Block))
	counters.Writes++
	if m.blocks.codings[p.Coding].writes > 1 {
		counters.Coded++
	}
}

func (c *Causes) addRelocation(m *Map, p *Program, source, target *eraseBlock) {
	c.group(m.groupOf(p.Block)).Relocations++
	target.spent.relocated++
	if source.mode == HotMode && target.mode == BaseMode {
		target.spent.folded++
	}
}

func (m *Map) groupOf(block uint32) int {
	if m.groups == nil {
		return 0
	}
	return int(m.groups[block])
}

func (m *Map) setGroup(block uint32, group int) {
	if m.groups == nil && group == 0 {
		return
	}
	if m.groups == nil {
		m.groups = make([]uint16, len(m.places))
	}
	m.groups[block] = uint16(group)
}
