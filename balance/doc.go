// Package balance turns a 4 KiB block into the cells of a wordline and back.
//
// A [Codec] applies a two-cell code from package wom to every pair of a
// wordline, with the code's wordline update. [Measure] reads the imbalance
// figures from the cells themselves.
//
// Cells are laid out as package nand stores them: up to 16 levels a byte holds
// a pair, x in the low nibble; above, a byte holds one cell.
//
// Where a pair takes 2^k values, pair n holds bits kn to kn+k-1 of the block,
// least significant first. For any other alphabet a run of pairs holds one
// number, a digit a pair, which keeps at least 97% of the alphabet's bits.
package balance
