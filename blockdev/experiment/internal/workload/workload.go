// Package workload supplies the requests of an experiment, made up or from a trace.
package workload

import "github.com/womfs/womfs/blockdev"

const blockSize = blockdev.BlockSize

// The phases of a load. Each phase has its own requests, so every code is measured on the same requests.
const (
	WarmUp = iota
	Measured
)

// Target takes the requests of a load, at offsets within the load's footprint.
type Target interface {
	Read(offset, length int64) error
	Write(group int, offset, length int64) error
	Trim(offset, length int64) error
	// Count is told of the requests as the load's host made them.
	Count(blockdev.Host)
}

// ahead is how many requests a load draws or reads before it makes the first of them.
const ahead = 64

// Expectant is a Target that gains from knowing the first blocks of the writes to come.
type Expectant interface{ Expect(blocks []int64) }

func expect(target Target, blocks []int64) {
	expectant, ok := target.(Expectant)
	if ok {
		expectant.Expect(blocks)
	}
}

// Load is a stream of requests. It is safe for concurrent use.
type Load interface {
	// Name is the workload's spec, or "trace:" and the format.
	Name() string
	// Footprint is the number of bytes, in whole blocks, that the load writes to.
	Footprint() int64
	// PassBytes is the number of bytes that one pass writes.
	PassBytes() int64
	// Memory is about the bytes that a run of the load adds.
	Memory() int64
	// GroupName names a group of the load's writes, or placement.NoGroup.
	GroupName(group int) string
	// Start returns a function that makes one more pass on each call. Phases of
	// one seed share their most written blocks, and are otherwise independent.
	Start(seed, phase uint64) func(Target) error
}
