// Package cli is the womfs command, for a program that adds its own schemes and codes to womfs.
//
// The program is a main function that calls [Main]. The program's schemes are then there for --scheme in run, compare
// and mount, and its codes for --code in run and compare, alone or after raw+.
package cli
