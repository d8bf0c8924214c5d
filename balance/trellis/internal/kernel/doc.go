// Package kernel holds the loops of the trellis codes, each in pure Go and in
// AVX-512 and AVX2, with the same results. The assembly comes from scripts/asmgen.
//
// They work on one byte for each step of the trellis, in a [Workspace] whose
// buffers have room for a whole vector past their end.
package kernel

//go:generate go run -C ../../../../scripts/asmgen . -set trellis -out ../../balance/trellis/internal/kernel/trellis_amd64.s -stubs ../../balance/trellis/internal/kernel/trellis_amd64.go -pkg kernel
