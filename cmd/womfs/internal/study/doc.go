// Package study reads, runs and writes the files of womfs study.
//
// A file has named loads, named rows and a sweep. Each row on each load at each point of the sweep is a cell,
// which is the flags of one run. Package plan gives the cells of one load and point the same chip and data.
package study
