// Package kernel holds the loops over a whole wordline of up to 16 levels, in
// AVX-512 and AVX2.
//
// A kernel takes the leading part of a wordline that fills whole vectors, and
// returns how far it got. Package balance finishes with its pure Go loops,
// which also do all the work for other codes, processors and the purego tag.
package kernel

//go:generate go run -C ../../../scripts/asmgen . -set wordline -out ../../balance/internal/kernel/wordline_amd64.s -stubs ../../balance/internal/kernel/wordline_amd64.go -pkg kernel
