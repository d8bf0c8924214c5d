// Package wom defines write-once-memory codes over a pair of multi-level cells.
//
// A cell's level only rises until it is erased. A code labels the states of a
// pair with values, so that any value can be written several times over by
// raising the pair to a state with that label. [New] builds five families:
//
//	imbalance[:a=3]  a²-1 values; the cells of a wordline stay within a levels
//	stack[:a=3]      a²-1 values; within a-1 levels, for fewer writes
//	lattice[:d=N]    two writes of many values; the cells of a pair within d
//	womv[:k=2]       k bits a cell, as its level modulo 2^k; unbalanced
//	raw              one write, uncoded
//
// The first three follow Hemo and Cassuto, "d-imbalance WOM Codes for Reduced
// Inter-Cell Interference in Multi-Level NVMs". Their labellings are
// reconstructed from its text, and may differ from its figures. The fourth is
// after the WOM-v codes of Jaffer, Mahdaviani and Schroeder, FAST 2022.
//
// [NewTrellis] gives the windows and costs of a sixth family, whose codes span
// thousands of cells and are no table of pairs.
//
// The package does no I/O. A [Code] is immutable, and safe for concurrent use.
package wom
