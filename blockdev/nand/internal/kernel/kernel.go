// Package kernel holds the chip's loops over a whole wordline, each in vector
// instructions and in pure Go. The assembly comes from scripts/asmgen.
package kernel

//go:generate go run -C ../../../../scripts/asmgen . -set chip -out ../../blockdev/nand/internal/kernel/chip_amd64.s -stubs ../../blockdev/nand/internal/kernel/chip_amd64.go -pkg kernel

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/womfs/womfs/internal/packed"
	"github.com/womfs/womfs/internal/simd"
)

// limits describes the cells of a byte: a mask and the top level for each of the two cells.
type limits struct{ lowMask, lowTop, highMask, highTop byte }

func limitsOf(levels int) limits {
	top := byte(levels - 1)
	if levels <= simd.NibbleLevels {
		return limits{lowMask: 0x0F, lowTop: top, highMask: 0xF0, highTop: top << 4}
	}
	return limits{lowMask: 0xFF, lowTop: top}
}

// Rises reports whether each cell of next is at or above its level in cells, and below levels.
func Rises(isa simd.ISA, cells, next []byte, levels int) bool {
	l := limitsOf(levels)
	next = next[:len(cells)]
	done, ok := risesVector(isa, cells, next, &l)
	for i := done; ok && i < len(cells); i++ {
		low, high := next[i]&l.lowMask, next[i]&l.highMask
		ok = low >= cells[i]&l.lowMask && low <= l.lowTop && high >= cells[i]&l.highMask && high <= l.highTop
	}
	return ok
}

// LargestRise returns the most levels by which a cell of next is above its level in cells.
func LargestRise(isa simd.ISA, cells, next []byte, levels int) int {
	l := limitsOf(levels)
	next = next[:len(cells)]
	done, rise := largestRiseVector(isa, cells, next, &l)
	for i := done; i < len(cells); i++ {
		rise = max(rise, int(next[i]&l.lowMask)-int(cells[i]&l.lowMask), (int(next[i]&l.highMask)-int(cells[i]&l.highMask))>>4)
	}
	return rise
}

// TotalRise adds up the levels by which each cell of next is above its level in cells. No cell may be lower in next.
func TotalRise(isa simd.ISA, cells, next []byte, levels int) int {
	l := limitsOf(levels)
	done, total := totalRiseVector(isa, cells, next[:len(cells)], &l)
	return total + packed.Of(next[done:len(cells)], levels).Sum() - packed.Of(cells[done:], levels).Sum()
}

// CopyPairs moves two-byte pairs whole, which copy does not promise when the
// process is killed. Each store is one instruction, and starts and ends between pairs.
func CopyPairs(isa simd.ISA, dst, src []byte) {
	i := copyVector(isa, dst[:len(src)], src)
	for ; i+8 <= len(src); i += 8 {
		binary.LittleEndian.PutUint64(dst[i:], binary.LittleEndian.Uint64(src[i:]))
	}
	for ; i < len(src); i += 2 {
		binary.LittleEndian.PutUint16(dst[i:], binary.LittleEndian.Uint16(src[i:]))
	}
}

// Checksum returns the CRC-32C of p. The table must be the Castagnoli table.
func Checksum(isa simd.ISA, castagnoli *crc32.Table, p []byte) uint32 {
	done, sum := checksumVector(isa, p)
	return crc32.Update(sum, castagnoli, p[done:])
}
