package main

import (
	"strconv"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev"
)

const defaultSize = "1GiB"

// chipFlags describe the chip and its code.
type chipFlags struct {
	cellFlags
	code, update  *choice[string]
	spare         *choice[float64]
	size, rawSize *choice[int64]
}

func newChipFlags(sweep bool) *chipFlags {
	return &chipFlags{
		cellFlags: newCellFlags(sweep),
		code:      newChoice(sweep, "SPEC", "imbalance", func(spec string) (string, error) { return spec, nil }),
		update:    newChoice(sweep, "KIND", "frontier", oneOf("frontier", "naive")),
		spare:     newChoice(sweep, "PERCENT", "10", parsePercent),
		size:      newChoice(sweep, "SIZE", defaultSize, parseSize),
		rawSize:   newChoice(sweep, "SIZE", "", parseSize),
	}
}

func (f *chipFlags) bind(cmd *cobra.Command) {
	f.cellFlags.bind(cmd)
	flags := cmd.Flags()
	flags.Var(f.code, "code", blockdev.CodeSyntax())
	flags.Var(f.update, "update", "wordline update of the imbalance code: frontier or naive")
	flags.Var(f.spare, "spare", "share of the wordlines kept for garbage collection")
	flags.Var(f.size, "size", "usable capacity")
	flags.Var(f.rawSize, "raw-size", "what the cells would hold uncoded; one value gives every code the same chip")
	cmd.MarkFlagsMutuallyExclusive("size", "raw-size")
}

// sizes returns the sizes, and the name of the flag that gave them.
func (f *chipFlags) sizes() (*choice[int64], string) {
	if f.rawSize.given {
		return f.rawSize, "raw-size"
	}
	return f.size, "size"
}

// sizeUnlessGiven replaces the default size.
func (f *chipFlags) sizeUnlessGiven(usable int64) {
	if !f.size.given {
		f.size.values, f.size.text = []int64{usable}, []string{strconv.FormatInt(usable, 10)}
	}
}

func (f *chipFlags) sizeOf(bytes int64, spare float64) blockdev.Size {
	if f.rawSize.given {
		return blockdev.Size{Raw: bytes, SparePercent: spare}
	}
	return blockdev.Size{Usable: bytes, SparePercent: spare}
}

// chip returns the one chip that the flags describe, if it is possible.
func (f *chipFlags) chip() (blockdev.Code, blockdev.Size, error) {
	sizes, _ := f.sizes()
	size := f.sizeOf(sizes.first(), f.spare.first())
	code, err := blockdev.NewCode(f.code.first(), f.update.first(), f.levels())
	if err == nil {
		_, _, err = blockdev.Plan(code, size)
	}
	if err != nil {
		return nil, size, usageError{err}
	}
	return code, size, nil
}
