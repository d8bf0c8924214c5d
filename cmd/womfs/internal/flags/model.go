package flags

import (
	"github.com/spf13/pflag"

	"github.com/womfs/womfs/balance/ici"
)

// BindModel sets a model to the default, and binds the flags that change it.
func BindModel(set *pflag.FlagSet, model *ici.Model) {
	*model = ici.DefaultModel()
	set.Float64Var(&model.Margin, "ici-v", model.Margin, "distance `V` from a level to its read reference in the error model, in σ")
	set.Float64Var(&model.Shift, "ici-s", model.Shift, "shift `S` that the largest level difference causes in the error model, in σ")
}
