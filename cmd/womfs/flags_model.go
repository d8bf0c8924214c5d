package main

import (
	"github.com/spf13/pflag"

	"github.com/womfs/womfs/balance/ici"
)

// addModelFlags sets a model to the default, and binds the flags that change it.
func addModelFlags(flags *pflag.FlagSet, model *ici.Model) {
	*model = ici.DefaultModel()
	flags.Float64Var(&model.Margin, "ici-v", model.Margin, "error model: distance `V` from a level to its read reference, in σ")
	flags.Float64Var(&model.Shift, "ici-s", model.Shift, "error model: shift `S` that the largest level difference causes, in σ")
}
