// Package meter tells the timing model what placement does, in the same way with cells and without.
package meter

import (
	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
)

// Meter charges requests for their operations. With no model, or for a nil request, it does nothing.
type Meter struct {
	model, hot *timing.Model
	table      *ftl.Table
	perBlock   ftl.Place
}

// New returns the meter of a chip. The model may be nil.
func New(model *timing.Model, g nand.Geometry, table *ftl.Table) Meter {
	m := Meter{model: model, table: table, perBlock: ftl.Place(g.Wordlines())}
	if model != nil {
		m.hot = model.Hot()
	}
	return m
}

// On reports whether a request is charged.
func (m *Meter) On(r *timing.Request) bool { return m.model != nil && r != nil }

// Read charges for reading a block. One that has no wordline is answered from the map.
func (m *Meter) Read(r *timing.Request, from ftl.Place) {
	if m.On(r) && from >= 0 {
		m.at(from).Read(r, m.block(from))
	}
}

// Program charges for a program of the host. If that covers only part of its
// block, merged is where the rest was read from; otherwise it is ftl.Unmapped.
func (m *Meter) Program(r *timing.Request, p *ftl.Program, merged ftl.Place, rise int) {
	if !m.On(r) {
		return
	}
	if p.Failed { // the encoder read the cells, and found no fit
		m.at(p.Wordline).Load(r, m.block(p.Wordline))
		return
	}
	program := timing.Program{Block: m.block(p.Wordline), Hot: p.Mode == ftl.HotMode, Rewrite: p.Write > 1, Rise: rise}
	if merged >= 0 && merged != p.Wordline { // in place, one read serves the merge and the encoder
		program.After = m.at(merged).Load(r, m.block(merged))
	}
	m.model.Program(r, program)
}

// Relocate charges for moving a block.
func (m *Meter) Relocate(r *timing.Request, from ftl.Place, p *ftl.Program, rise int) {
	if m.On(r) && !p.Failed {
		m.at(from).Relocate(r, m.block(from), timing.Program{Block: m.block(p.Wordline), Hot: p.Mode == ftl.HotMode, Rise: rise})
	}
}

// Erase charges for an erase.
func (m *Meter) Erase(r *timing.Request, block int) {
	if m.On(r) {
		m.at(ftl.Place(block)*m.perBlock).Erase(r, block)
	}
}

// at returns the model for the mode that a wordline is in.
func (m *Meter) at(w ftl.Place) *timing.Model {
	if m.table.ModeAt(w) == ftl.HotMode {
		return m.hot
	}
	return m.model
}

func (m *Meter) block(w ftl.Place) int { return int(w / m.perBlock) }
