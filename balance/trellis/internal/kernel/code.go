package kernel

import (
	"math/bits"

	pairs "github.com/womfs/womfs/balance/internal/kernel"
	"github.com/womfs/womfs/internal/simd"
)

const (
	// Segments is the number of parts of a wordline. They are coded apart, and searched side by side.
	Segments = 8
	// SegmentBytes is the data in each.
	SegmentBytes = 512
	// SeedBits is the width of the seed that comes before the data.
	SeedBits = 5

	maxMemory = 6
	maxStates = 1 << maxMemory
	widest    = 64 // bytes in a vector
	// stride holds the longest segment, 4,107 steps. The assembly knows it.
	stride = 66 * widest
	// messageWords holds the lead-in, the seed, the data and the padding. The assembly knows it.
	messageWords = SegmentBytes/8 + 1
	// messageStride holds those with room to spare. The assembly knows it.
	messageStride = 9 * widest
)

// Nibbles maps a byte to the XOR of an entry for its low nibble and one for its high nibble.
type Nibbles [2][16]byte

func (n *Nibbles) of(b byte) byte { return n[0][b&0x0F] ^ n[1][b>>4] }

// Code holds the tables of one convolutional code.
//
// A branch of its trellis is the last memory+1 free bits, the oldest lowest. So
// it leaves the state that is its low bits, and enters the state that is its high bits.
type Code struct {
	isa       simd.ISA
	memory    int
	streams   int // message bits a step
	stepCells int
	steps     int // in a segment

	labels     [2 * maxStates]byte         // by branch
	pathLabels Nibbles                     // the same, whatever lies above the branch in its byte
	patterns   [maxStates / 8][widest]byte // the labels into each 16 states, from even and from odd states
	divisor    [2]uint64                   // g0 spread over the interleaved streams, and its inverse

	cellLabels Nibbles                 // the label of a step's cells
	responses  [16]uint32              // by label: what it adds to the message, from its own step on
	taps       [maxMemory + 1][16]byte // the same, a step at a time

	messageFields, cellFields *pairs.Fields
}

// NewCode returns the code with the given generators, whose labels cover one or two cells.
func NewCode(isa simd.ISA, generators []uint, stepCells int) *Code {
	c := &Code{isa: isa, streams: len(generators) - 1, stepCells: stepCells}
	for _, g := range generators {
		c.memory = max(c.memory, bits.Len(g)-1)
	}
	c.steps = (c.headerBits() + 8*SegmentBytes + c.streams - 1) / c.streams
	c.messageFields, c.cellFields = pairs.NewFields(isa, c.streams), pairs.NewFields(isa, 4)
	c.tabulateBranches(generators)
	c.tabulateSyndromes(generators)
	c.tabulateDivisor(generators[0])
	return c
}

// Cells is the number of cells in a wordline.
func (c *Code) Cells() int { return Segments * c.steps * c.stepCells }

func (c *Code) labelBits() int { return (c.streams + 1) / c.stepCells }

func (c *Code) leadInBits() int { return c.memory * c.streams }

// headerBits is the length of the message before the data.
func (c *Code) headerBits() int { return c.leadInBits() + SeedBits }

// label is the Gray code of a level modulo the size of a window.
func (c *Code) label(level int) byte {
	v := byte(level) & (1<<c.labelBits() - 1)
	return v ^ v>>1
}

func (c *Code) tabulateBranches(generators []uint) {
	for branch := range c.labels {
		newestFirst := uint(bits.Reverse8(byte(branch)) >> (7 - c.memory))
		for j, g := range generators {
			c.labels[branch] |= byte(bits.OnesCount(g&newestFirst) & 1 << j)
		}
	}
	for i := range 16 {
		c.pathLabels[0][i], c.pathLabels[1][i] = c.labels[i], c.labels[i<<4%len(c.labels)]
	}
	for p := range c.patterns {
		for i := range widest {
			state := p/2*16 + i%16
			c.patterns[p][i] = c.labels[state<<1|p%2]
		}
	}
}

func (c *Code) tabulateSyndromes(generators []uint) {
	for nibble := range 16 {
		c.cellLabels[0][nibble] = c.label(nibble)
		if c.stepCells == 2 {
			c.cellLabels[1][nibble] = c.label(nibble) << c.labelBits()
		}
		y := uint(nibble)
		for back := range c.memory + 1 {
			for j := 1; j < len(generators); j++ {
				bit := (y>>j&(generators[0]>>back) ^ y&(generators[j]>>back)) & 1
				c.taps[back][nibble] |= byte(bit << (j - 1))
			}
			c.responses[nibble] |= uint32(c.taps[back][nibble]) << (back * c.streams)
		}
	}
}

func (c *Code) tabulateDivisor(g0 uint) {
	var spread, inverse uint64
	for back := range c.memory + 1 {
		spread |= uint64(g0>>back&1) << (back * c.streams)
	}
	for bit, remainder := 0, uint64(1); bit < 64; bit++ {
		if remainder>>bit&1 != 0 {
			inverse |= 1 << bit
			remainder ^= spread << bit
		}
	}
	c.divisor = [2]uint64{spread, inverse}
}

// Workspace holds the buffers of one call. Each starts on a cache line.
type Workspace struct {
	decisions [stride * Segments]uint64  // for each step and state, the oldest bit of the best branch into it
	symbols   [Segments][stride]byte     // for each step, the cells' places in the window over the offset
	path      [Segments][stride / 2]byte // for each two steps, their chosen branches, which overlap
	messages  [Segments][messageStride]byte
	metrics   [Segments][maxStates]byte
	ends      [Segments]uint64               // the best last states
	flat      [widest + Segments*stride]byte // a byte a step through the whole wordline, after a margin
	packed    [Segments * stride / 2]byte    // two cells a byte
}

// flatSteps returns the bytes of all steps.
func (c *Code) flatSteps(w *Workspace) []byte { return w.flat[widest:][:Segments*c.steps] }

// flatSegment returns the bytes of one segment's steps.
func (c *Code) flatSegment(w *Workspace, k int) []byte { return c.flatSteps(w)[k*c.steps:][:c.steps] }

// Packed returns room for a wordline of two cells a byte, which Load, Store and Decode may be given.
func (c *Code) Packed(w *Workspace) []byte { return w.packed[:c.Cells()/2] }
