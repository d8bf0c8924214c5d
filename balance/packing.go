package balance

import (
	"encoding/binary"
	"math/bits"
)

const (
	blockBits = 8 * BlockSize
	// maxGroupBits lets one 64-bit load read a group that starts anywhere in a byte.
	maxGroupBits = 56
	// batchPairs is the most values that the pure Go loops hold at once.
	batchPairs = 256
)

// packing cuts a block into groups of bits, and writes each group as a number
// in the code's alphabet: a digit a pair, least significant first.
type packing struct {
	alphabet   uint64
	digitBits  int // log2 of the alphabet, or 0 where that is no integer
	groupPairs int
	groupBits  int
	pairs      int // in a block
}

func newPacking(alphabet int) packing {
	p := packing{alphabet: uint64(alphabet), groupPairs: 1}
	if alphabet&(alphabet-1) == 0 {
		p.digitBits = bits.TrailingZeros(uint(alphabet))
		p.groupPairs = 8
		if 8*p.digitBits > maxGroupBits {
			p.groupPairs = 4
		}
		p.groupBits = p.groupPairs * p.digitBits
	} else {
		for n := 1; p.bitsIn(n) <= maxGroupBits; n++ {
			if p.bitsIn(n)*p.groupPairs > p.groupBits*n {
				p.groupPairs, p.groupBits = n, p.bitsIn(n)
			}
		}
	}
	last := 0
	for p.bitsIn(last) < blockBits%p.groupBits {
		last++
	}
	p.pairs = blockBits/p.groupBits*p.groupPairs + last
	return p
}

// bitsIn returns how many whole bits n digits hold, or 64 for too many.
func (p *packing) bitsIn(n int) int {
	numbers := uint64(1)
	for range n {
		var overflow uint64
		overflow, numbers = bits.Mul64(numbers, p.alphabet)
		if overflow != 0 {
			return 64
		}
	}
	return bits.Len64(numbers) - 1
}

// batch returns how many pairs to take at once from first, which starts a group.
func (p *packing) batch(first int) int {
	return min(batchPairs/p.groupPairs*p.groupPairs, p.pairs-first)
}

// bit returns where in a block the bits of the pair first are, which starts a group.
func (p *packing) bit(first int) int { return first / p.groupPairs * p.groupBits }

// unpack fills values with the digits of the pairs from first, which starts a group.
func (p *packing) unpack(values []uint16, data []byte, first int) {
	bit := p.bit(first)
	shift, mask := p.digitBits&63, p.alphabet-1
	for ; len(values) > 0; bit += p.groupBits {
		number := load(data[bit/8:]) >> (bit % 8) & (1<<p.groupBits - 1)
		group := values[:min(p.groupPairs, len(values))]
		values = values[len(group):]
		if shift > 0 {
			for i := range group {
				group[i] = uint16(number & mask)
				number >>= shift
			}
			continue
		}
		for i := range group {
			group[i] = uint16(number % p.alphabet)
			number /= p.alphabet
		}
	}
}

// pack undoes unpack. It keeps the bits of data before first's group, and may
// clear some after the last. It reports whether every number fitted its group.
func (p *packing) pack(data []byte, values []uint16, first int) bool {
	bit := p.bit(first)
	var excess uint64
	for ; len(values) > 0; bit += p.groupBits {
		group := values[:min(p.groupPairs, len(values))]
		values = values[len(group):]
		var number uint64
		for i := len(group) - 1; i >= 0; i-- {
			number = number*p.alphabet + uint64(group[i])
		}
		excess |= number >> p.groupBits
		kept := data[bit/8] & (1<<(bit%8) - 1)
		store(data[bit/8:], number<<(bit%8)|uint64(kept))
	}
	return excess == 0
}

// load reads 64 bits, with zeros past the end of p.
func load(p []byte) uint64 {
	if len(p) >= 8 {
		return binary.LittleEndian.Uint64(p)
	}
	var word [8]byte
	copy(word[:], p)
	return binary.LittleEndian.Uint64(word[:])
}

// store writes as much of 64 bits as p holds.
func store(p []byte, number uint64) {
	if len(p) >= 8 {
		binary.LittleEndian.PutUint64(p, number)
		return
	}
	var word [8]byte
	binary.LittleEndian.PutUint64(word[:], number)
	copy(p, word[:])
}
