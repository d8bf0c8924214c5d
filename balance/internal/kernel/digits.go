package kernel

import (
	"math"
	"math/bits"

	"github.com/womfs/womfs/internal/simd"
)

const (
	// MaxAlphabet is the most values a pair that a Batch can hold.
	MaxAlphabet = 255
	// BatchPairs is the most digits in a Batch.
	BatchPairs = 4096
	// octet is the groups that the radix kernels take at once: their bits are whole bytes.
	octet = 8
)

// Batch holds the values of some pairs, a byte for each, and room for a last word to overrun.
type Batch [BatchPairs + 8]byte

// Digits tells the kernels how to move between groups of bits and their digits in an alphabet.
type Digits struct {
	fields *Fields // nil if the field kernels do not take the alphabet, and radix serves
	radix  radix
}

// radix describes groups that are numbers in any base. The assembly knows these offsets.
type radix struct {
	byteOf, bitOf      [octet]uint64 // where each group of an octet starts
	advance            [octet]uint64 // the bits from its first byte to the next group's
	base, base2, base4 uint64        // and its powers
	scale              uint64        // 2^bits / base^digits, as a fraction of 2^64
	digits, bits       uint64        // in a group
	topOffset, topMask uint64        // of the last word of a group's digits
}

// NewDigits returns the tables for groups of up to 56 bits, each written in
// the fewest digits that hold it, least significant first.
func NewDigits(isa simd.ISA, alphabet, groupDigits, groupBits int) *Digits {
	if alphabet&(alphabet-1) == 0 && alphabet <= 1<<maxFieldBits {
		return &Digits{fields: NewFields(isa, groupBits/groupDigits)}
	}
	base := uint64(alphabet)
	r := radix{base: base, base2: base * base, base4: base * base * base * base, digits: uint64(groupDigits), bits: uint64(groupBits)}
	for group := range uint64(octet) {
		start := group * r.bits
		r.byteOf[group], r.bitOf[group], r.advance[group] = start/8, start%8, (start%8+r.bits)&^7
	}
	r.topOffset = (r.digits - 1) &^ 7
	r.topMask = math.MaxUint64 >> (64 - 8*(r.digits-r.topOffset))
	numbers := uint64(1)
	for range groupDigits {
		numbers *= base
	}
	r.scale, _ = bits.Div64(1<<groupBits-1, math.MaxUint64, numbers)
	return &Digits{radix: r}
}
