// Package trellis turns a 4 KiB block into the cells of a wordline and back,
// with a code that spans thousands of cells.
//
// Each write keeps every cell in a window of levels, which a [wom.Trellis]
// gives. A cell's label is its level modulo the window's size, and the data is
// the syndrome of the labels under a convolutional code. Of the many label
// sequences that hold the same data, the Viterbi algorithm finds the one that
// lowers no cell and leaves the cells lowest. Decoding needs neither the number
// of the write nor the old cells.
//
// The idea is from Adam Jacobvitz, Robert Calderbank and Daniel Sorin, "Writing Cosets of a Convolutional Code to Increase
// the Lifetime of Flash Memory" (Allerton 2012). A short search found no earlier long code with a bound on imbalance.
//
// The number of writes is typical, not guaranteed: see [ErrUsedUp]. A rewrite
// changes the meaning of every cell, so one that is cut short loses the block.
//
// Cells are laid out as package nand stores them. docs/reference/trellis-format.md gives the format.
package trellis
