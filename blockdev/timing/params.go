package timing

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/womfs/womfs/balance"
)

// Scheduler names the order in which a die serves what waits for it.
type Scheduler string

// The schedulers.
const (
	// Arrival serves in order of arrival.
	Arrival Scheduler = "arrival"
	// ReadsFirst puts the host's reads before programs, erases, and the reads that those need. After 64 wordlines it lets one of those finish.
	ReadsFirst Scheduler = "reads-first"
	// Suspend is ReadsFirst, and a read also interrupts the program or the erase in progress.
	Suspend Scheduler = "suspend"
)

// Schedulers names them all, the default first.
func Schedulers() []Scheduler { return []Scheduler{Arrival, ReadsFirst, Suspend} }

// Params are the times of a chip, for one uncoded wordline or one erase block.
type Params struct {
	Read, Program, Erase, Transfer time.Duration
	// Pulses also scales a program by the largest rise of any cell, over the largest possible.
	Pulses bool
	// ByLevels marks the times that are those of a cell type. A mode on fewer levels has its own type's in their place.
	ByLevels struct{ Read, Program, Erase bool }
	// WriteBuffer, in bytes, lets a write end once it has room there.
	WriteBuffer int64
	// Scheduler is Arrival if empty. Under Suspend, each interruption holds the die for Suspension before the read.
	Scheduler  Scheduler
	Suspension time.Duration
}

type preset struct {
	name string
	Params
}

// presets are FEMU's and MQSim's defaults, and the means over page types of FEMU's TLC and QLC tables. FEMU extrapolated its QLC table.
// FEMU's transfer of 52.4 µs is for a page of 16 KiB, so a wordline takes a quarter.
func presets() []preset {
	const us = time.Microsecond
	all := struct{ Read, Program, Erase bool }{true, true, true}
	return []preset{
		{"femu", Params{Read: 40 * us, Program: 200 * us, Erase: 2000 * us}},
		{"mqsim", Params{Read: 75 * us, Program: 750 * us, Erase: 3800 * us, Transfer: 12300}},
		{"tlc", Params{Read: 80 * us, Program: 2927 * us, Erase: 3000 * us, Transfer: 13100, ByLevels: all}},
		{"qlc", Params{Read: 110 * us, Program: 4841 * us, Erase: 3000 * us, Transfer: 13100, ByLevels: all}},
	}
}

// onLevels returns the times of a mode that uses some of a chip's levels. They are FEMU's for pseudo-SLC, and the means of its MLC and TLC tables.
func (p Params) onLevels(used, all int) Params {
	const us = time.Microsecond
	var own Params
	switch {
	case used == all || used > 8:
		return p
	case used == 2:
		own = Params{Read: 25 * us, Program: 200 * us, Erase: 3500 * us}
	case used <= 4:
		own = Params{Read: 56 * us, Program: 1575 * us, Erase: 3000 * us}
	default:
		own, _ = Preset("tlc") // it is one
	}
	if p.ByLevels.Read {
		p.Read = own.Read
	}
	if p.ByLevels.Program {
		p.Program = own.Program
	}
	if p.ByLevels.Erase {
		p.Erase = own.Erase
	}
	return p
}

// Presets names the chips that [Preset] knows.
func Presets() (names []string) {
	for _, p := range presets() {
		names = append(names, p.name)
	}
	return names
}

// Preset returns the times of a chip by name.
func Preset(name string) (Params, error) {
	for _, p := range presets() {
		if p.name == name {
			return p.Params, nil
		}
	}
	return Params{}, fmt.Errorf("unknown timing %q; use one of %s", name, strings.Join(Presets(), ", "))
}

// Validate returns why the times cannot be modelled, or nil.
func (p Params) Validate() error {
	const longest, largestBuffer = time.Second, 16 << 30
	switch {
	case min(p.Read, p.Program, p.Erase, p.Transfer, p.Suspension) < 0 || max(p.Read, p.Program, p.Erase, p.Transfer, p.Suspension) > longest:
		return fmt.Errorf("a read, program, erase, transfer or suspension takes from 0 to %v", longest)
	case p.Scheduler != "" && !slices.Contains(Schedulers(), p.Scheduler):
		return fmt.Errorf("unknown scheduler %q; use one of %v", p.Scheduler, Schedulers())
	case p.Program == 0:
		return errors.New("a program cannot take no time; give it one, as in 200us")
	case p.WriteBuffer != 0 && (p.WriteBuffer < balance.BlockSize || p.WriteBuffer > largestBuffer):
		return fmt.Errorf("a write buffer of %d bytes is impossible; use 4KiB to 16GiB, or none", p.WriteBuffer)
	}
	return nil
}
