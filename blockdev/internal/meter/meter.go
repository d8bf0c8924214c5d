// Package meter tells the timing model what placement does, in the same way with cells and without.
package meter

import (
	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
)

// Meter charges requests for their operations. With no model, or for a nil request, it does nothing.
type Meter struct {
	models   []*timing.Model // by ftl.Coding
	table    *ftl.Table
	perBlock ftl.Place
}

// New returns the meter of a chip, from its model in each ftl.Coding. With no timing, models is nil.
func New(models []*timing.Model, g nand.Geometry, table *ftl.Table) Meter {
	return Meter{models: models, table: table, perBlock: ftl.Place(g.Wordlines())}
}

// On reports whether a request is charged.
func (m *Meter) On(r *timing.Request) bool { return m.models != nil && r != nil }

// Read charges for reading a block. A block that has no wordline is answered from the map.
func (m *Meter) Read(r *timing.Request, from ftl.Place) {
	if m.On(r) && from >= 0 {
		m.at(from).Read(r, m.block(from))
	}
}

// Program charges for a program of the host. If the write covers only part of its
// block, merged is where the rest was read from; otherwise merged is ftl.Unmapped.
func (m *Meter) Program(r *timing.Request, p *ftl.Program, merged ftl.Place, rise int) {
	if !m.On(r) {
		return
	}
	if p.Failed { // the encoder read the cells, and found no fit
		m.at(p.Wordline).Load(r, m.block(p.Wordline))
		return
	}
	program := timing.Program{Block: m.block(p.Wordline), Rewrite: p.Write > 1, Rise: rise}
	if merged >= 0 && merged != p.Wordline { // in place, one read serves the merge and the encoder
		program.After = m.at(merged).Load(r, m.block(merged))
	}
	m.models[p.Coding].Program(r, program)
}

// Relocate charges for moving a block.
func (m *Meter) Relocate(r *timing.Request, from ftl.Place, p *ftl.Program, rise int) {
	if m.On(r) && !p.Failed {
		readsTarget := p.Write > 1 && p.Wordline != from
		m.at(from).RelocateTo(m.models[p.Coding], r, m.block(from), timing.Program{Block: m.block(p.Wordline), Rewrite: readsTarget, Rise: rise})
	}
}

// Erase charges for an erase.
func (m *Meter) Erase(r *timing.Request, block int) {
	if m.On(r) {
		m.at(ftl.Place(block)*m.perBlock).Erase(r, block)
	}
}

// at returns the model for the code that a wordline is in.
func (m *Meter) at(w ftl.Place) *timing.Model { return m.models[m.table.CodingAt(w)] }

func (m *Meter) block(w ftl.Place) int { return int(w / m.perBlock) }
