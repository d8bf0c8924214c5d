package workload

// Touched returns the blocks that a range of one byte or more has bytes in.
func Touched(offset, length int64) (first, end int64) {
	return offset / blockSize, (offset + length + blockSize - 1) / blockSize
}

// Covered returns the whole blocks within a range. A trim drops only whole blocks.
func Covered(offset, length int64) (first, end int64) {
	return (offset + blockSize - 1) / blockSize, (offset + length) / blockSize
}
