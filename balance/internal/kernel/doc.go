// Package kernel holds the loops over a whole wordline, in AVX-512 and AVX2.
//
// A kernel takes the leading part of a wordline that fills whole vectors, and
// returns how far it got. Package balance finishes with its pure Go loops,
// which also judge any fault, and do all the work on other processors and with
// the purego tag.
package kernel

//go:generate go run -C ../../../scripts/asmgen . -set wordline -out ../../balance/internal/kernel/wordline_amd64.s -stubs ../../balance/internal/kernel/wordline_amd64.go -pkg kernel
