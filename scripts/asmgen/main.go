// Command asmgen writes the vector kernels of womfs. Run it with `make generate`.
// It is a module of its own so that avo stays out of the product's dependencies.
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	set := flag.String("set", "", "the kernels to write: wordline, trellis or chip")
	flag.Parse()
	build.ConstraintExpr("!purego")
	switch *set {
	case "wordline":
		for _, v := range []isa{avx2, avx512} {
			v.update()
			v.decode()
			v.raise()
			v.residues()
			v.unpackFields()
			v.packFields()
			v.unpackRadix()
			v.packRadix()
			for _, l := range []layout{{v, narrow}, {v, wide}} {
				l.follow()
				l.values()
				l.span()
				l.count("count", false)
			}
			layout{v, narrow}.count("countNear", true)
		}
	case "trellis":
		for _, v := range []isa{avx2, avx512} {
			v.splitCells()
			v.joinCells()
			v.translate()
			v.setSymbols()
			v.setLevels()
			v.syndromes()
			v.scramble()
			v.unscramble()
			for _, s := range []search{{v, 32}, {v, 64}} {
				s.forward()
				s.traceBack()
			}
		}
		divide()
	case "chip":
		avx2.rises()
		avx512.rises()
		avx2.largestRise()
		avx512.largestRise()
		avx2.totalRise()
		avx512.totalRise()
		avx2.copyPairs()
		avx512.copyPairs()
		checksum()
	default:
		log.Fatalf("-set is wordline, trellis or chip, not %q", *set)
	}
	build.Generate()
}
