//go:build !purego

package kernel

import "github.com/womfs/womfs/internal/simd"

// Pairs returns how many pairs the next batch takes from the start of data. Their bits are whole bytes.
func (d *Digits) Pairs(isa simd.ISA, data []byte) int {
	if d.fields != nil {
		return d.fields.count(isa, BatchPairs, data)
	}
	if isa == simd.PureGo {
		return 0
	}
	pairs := octet * int(d.radix.digits)
	return min(BatchPairs/pairs, max(0, len(data)-8)/int(d.radix.bits)) * pairs // a group moves as a whole word
}

// Unpack fills batch with the digits of n pairs, where n is what Pairs returned for data.
func (d *Digits) Unpack(isa simd.ISA, batch *Batch, data []byte, n int) {
	switch {
	case d.fields != nil && isa == simd.AVX512:
		unpackFieldsAVX512(&batch[0], &data[0], n, d.fields.Tables())
	case d.fields != nil:
		unpackFieldsAVX2(&batch[0], &data[0], n, d.fields.Tables())
	case isa == simd.AVX512:
		unpackRadixAVX512(&batch[0], &data[0], d.radix.octets(n), &d.radix.byteOf[0])
	default:
		unpackRadixAVX2(&batch[0], &data[0], d.radix.octets(n), &d.radix.byteOf[0])
	}
}

// Pack undoes Unpack, and may change some later bytes of data. It reports whether every number fitted its group.
func (d *Digits) Pack(isa simd.ISA, data []byte, batch *Batch, n int) bool {
	switch {
	case d.fields != nil && isa == simd.AVX512:
		packFieldsAVX512(&batch[0], &data[0], n, d.fields.Tables())
	case d.fields != nil:
		packFieldsAVX2(&batch[0], &data[0], n, d.fields.Tables())
	case isa == simd.AVX512:
		return packRadixAVX512(&batch[0], &data[0], d.radix.octets(n), &d.radix.byteOf[0])
	default:
		return packRadixAVX2(&batch[0], &data[0], d.radix.octets(n), &d.radix.byteOf[0])
	}
	return true
}

func (r *radix) octets(pairs int) int { return pairs / (octet * int(r.digits)) }

// takes reports whether the kernels can take n pairs, and panics if cells has fewer.
func (g *Grid) takes(isa simd.ISA, cells []byte, n int) bool {
	if g == nil || isa == simd.PureGo || n < width(isa) {
		return false
	}
	if g.wide {
		n *= 2
	}
	_ = cells[n-1]
	return true
}

// Follow writes to next the states that follow cells for the values of the pairs
// in digits. It reports false if it cannot, or meets a state outside the grid.
func Follow(isa simd.ISA, g *Grid, next, cells, digits []byte) bool {
	n := len(digits)
	switch {
	case !g.Follows() || !g.takes(isa, cells[:len(next)], n):
		return false
	case isa == simd.AVX512 && g.wide:
		return followWideAVX512(&next[0], &cells[0], &digits[0], n, &g.value.entries[0])
	case isa == simd.AVX512:
		return followNarrowAVX512(&next[0], &cells[0], &digits[0], n, &g.value.entries[0])
	case g.wide:
		return followWideAVX2(&next[0], &cells[0], &digits[0], n, &g.value.entries[0])
	}
	return followNarrowAVX2(&next[0], &cells[0], &digits[0], n, &g.value.entries[0])
}

// Values fills digits with the values of the first pairs of cells. It reports
// false if it cannot, or meets a state outside the grid.
func Values(isa simd.ISA, g *Grid, digits, cells []byte) bool {
	n := len(digits)
	switch {
	case !g.takes(isa, cells, n):
		return false
	case isa == simd.AVX512 && g.wide:
		return valuesWideAVX512(&digits[0], &cells[0], n, &g.value.entries[0])
	case isa == simd.AVX512:
		return valuesNarrowAVX512(&digits[0], &cells[0], n, &g.value.entries[0])
	case g.wide:
		return valuesWideAVX2(&digits[0], &cells[0], n, &g.value.entries[0])
	}
	return valuesNarrowAVX2(&digits[0], &cells[0], n, &g.value.entries[0])
}
