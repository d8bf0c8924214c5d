package blockdev

import (
	"errors"
	"fmt"

	"github.com/womfs/womfs/blockdev/nand"
)

// Recovery tells what Restore found.
type Recovery struct {
	Crashed       bool   `json:"crashed" help:"Whether the stop before this start was unclean."`
	TornWordlines int    `json:"torn_wordlines" help:"Wordlines that this start found half rewritten, and mended."`
	Crashes       uint64 `json:"crashes" kind:"counter" help:"Unclean stops, each of which lost the counts since its last checkpoint."`
}

// Restore returns the device as its last committed checkpoint left it. records
// must call load for each stored record, in any order. Unless that checkpoint
// was final, Restore reads every programmed wordline and mends the torn ones.
func Restore(chip *nand.Chip, config Config, records func(load func(Record) error) error) (*Device, error) {
	d, err := newDevice(chip, config)
	if err != nil {
		return nil, err
	}
	if err := records(d.load); err != nil {
		return nil, fmt.Errorf("load the block map: %w", err)
	}
	if !d.sealed {
		if err := d.recover(); err != nil {
			return nil, fmt.Errorf("recover the cells: %w", err)
		}
	}
	if d.index(); d.pool.len == 0 {
		return nil, errors.New("the block map is damaged: it leaves no erase block free")
	}
	d.workers.start(d)
	return d, nil
}

// index works out the pool and the state of each wordline that is not live.
func (t *table) index() {
	for _, s := range []stream{t.host, t.relocation} {
		if s.room() > 0 {
			t.blockOf(s.next).state, t.blockOf(s.next).programmed = filling, true
		}
	}
	for index := range t.blocks {
		b := &t.blocks[index]
		if !b.programmed {
			t.pool.push(index)
			continue
		}
		if b.state != filling {
			b.state = filled
		}
		for w, end := t.span(index); w < end; w++ {
			if t.wordlines[w].state != live && !t.host.has(w) && !t.relocation.has(w) {
				t.release(w)
			}
		}
	}
	// Blocks without data refill the reserve, the used-up ones first.
	for _, spareReusable := range []bool{true, false} {
		for index := 0; index < len(t.blocks) && t.pool.len < t.reserve; index++ {
			if b := &t.blocks[index]; b.state == filled && b.live == 0 && (b.reusable == 0 || !spareReusable) {
				t.addToPool(index)
			}
		}
	}
}

func (s stream) has(w place) bool { return s.next <= w && w < s.end }
