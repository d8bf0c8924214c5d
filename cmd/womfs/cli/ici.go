package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/wom"
)

// calibratedLevels is the only cell type for which the paper fitted v and s.
const calibratedLevels = 8

type iciFlags struct {
	plan              *plan.Plan
	imbalance, trials int
	seed              uint64
	asJSON            bool
}

type iciFigures struct {
	Levels                int     `json:"levels"`
	Imbalance             int     `json:"imbalance"`
	V                     float64 `json:"v"`
	S                     float64 `json:"s"`
	Extrapolated          bool    `json:"extrapolated"`
	BaselineBER           float64 `json:"baseline_ber"`
	WorstCaseBER          float64 `json:"worst_case_ber"`
	UnconstrainedBER      float64 `json:"unconstrained_ber"`
	Improvement           float64 `json:"improvement"`
	ClosedFormImprovement float64 `json:"closed_form_improvement"`
	*iciSimulation
}

type iciSimulation struct {
	Trials                 int        `json:"trials"`
	Seed                   uint64     `json:"seed"`
	Pulses                 int        `json:"pulses"`
	Crossings              int        `json:"crossings"`
	BER                    float64    `json:"simulated_ber"`
	Interval               [2]float64 `json:"simulated_ber_interval"`
	Confidence             float64    `json:"confidence"`
	ShiftMean              float64    `json:"simulated_shift_mean"`
	ShiftVariance          float64    `json:"simulated_shift_variance"`
	PredictedBER           float64    `json:"predicted_ber"`
	PredictedShiftMean     float64    `json:"predicted_shift_mean"`
	PredictedShiftVariance float64    `json:"predicted_shift_variance"`
}

func newICICommand() *cobra.Command {
	f := iciFlags{plan: plan.NewSingle(plan.Names{})}
	cmd := &cobra.Command{
		Use:   "ici",
		Short: "Model the bit errors that inter-cell interference causes",
		Long: `Model the bit error rate (BER) of a cell whose neighbour is D levels above it,
beside that of an unconstrained wordline, where the difference reaches q-1:

  BER(D) = 2(q-1)/q * Q(v - s*D/(q-1))

Q is the Gaussian tail. The default v and s are calibrated for 8 levels only.
--simulate checks the formula by programming the neighbour with random pulses.`,
		Example: `  womfs ici --cell tlc
  womfs ici --cell tlc --imbalance 2 --simulate 1000000 --seed 7
  womfs ici --levels 16 --ici-v 3.9 --ici-s 1.8 --json`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !cmd.Flags().Changed("imbalance") {
				f.imbalance = min(f.imbalance, f.plan.First().Levels-1)
			}
			figures, err := f.figures(cmd.Flags().Changed("simulate"))
			if err != nil {
				return flags.Mistake(err)
			}
			return printFigures(cmd, figures, f.asJSON)
		},
	}
	flags.Bind(cmd.Flags(), f.plan, "cell", "levels", "ici-v", "ici-s")
	set := cmd.Flags()
	set.IntVar(&f.imbalance, "imbalance", 3, "largest level difference `D` in a wordline")
	set.IntVar(&f.trials, "simulate", 0, "also run a Monte Carlo of `N` trials")
	set.Uint64Var(&f.seed, "seed", 1, "seed `N` of the Monte Carlo")
	set.BoolVar(&f.asJSON, "json", false, "print JSON")
	return cmd
}

func (f *iciFlags) figures(simulate bool) (iciFigures, error) {
	q, d, model := f.plan.First().Levels, f.imbalance, f.plan.First().Method.Model
	_, unsupported := wom.Specs(q) // the model serves the cells that have codes
	if err := errors.Join(unsupported, model.Validate()); err != nil {
		return iciFigures{}, err
	} else if d < 0 || d >= q {
		return iciFigures{}, fmt.Errorf("--imbalance cannot be %d at %d levels; use 0 to %d", d, q, q-1)
	}
	figures := iciFigures{
		Levels: q, Imbalance: d, V: model.Margin, S: model.Shift, Extrapolated: q != calibratedLevels && model == ici.DefaultModel(),
		BaselineBER: model.BER(q, 0), WorstCaseBER: model.BER(q, d), UnconstrainedBER: model.BER(q, q-1),
		Improvement: model.Improvement(q, d), ClosedFormImprovement: model.ClosedFormImprovement(q, d),
	}
	if !simulate {
		return figures, nil
	}
	s, err := model.Simulate(q, d, f.trials, f.seed)
	figures.iciSimulation = &iciSimulation{
		Trials: f.trials, Seed: f.seed, Pulses: s.Pulses, Crossings: s.Crossings,
		BER: s.Measured.BER, Interval: [2]float64{s.Low, s.High}, Confidence: ici.Confidence,
		ShiftMean: s.Measured.ShiftMean, ShiftVariance: s.Measured.ShiftVariance,
		PredictedBER: s.Predicted.BER, PredictedShiftMean: s.Predicted.ShiftMean, PredictedShiftVariance: s.Predicted.ShiftVariance,
	}
	return figures, err
}

func (f iciFigures) Text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "Modelled bit error rate at %d levels, v = %g, s = %g\n", f.Levels, f.V, f.S)
	fmt.Fprintf(&text, "  no interference  %.2e\n", f.BaselineBER)
	fmt.Fprintf(&text, "  worst case       %.2e at imbalance %d\n", f.WorstCaseBER, f.Imbalance)
	fmt.Fprintf(&text, "  unconstrained    %.2e at imbalance %d\n", f.UnconstrainedBER, f.Levels-1)
	fmt.Fprintf(&text, "  improvement      %.3g (the paper's closed form gives %.3g)\n", f.Improvement, f.ClosedFormImprovement)
	if s := f.iciSimulation; s != nil {
		fmt.Fprintf(&text, "\nMonte Carlo of the worst case: %d trials of %d pulses, seed %d\n", s.Trials, s.Pulses, s.Seed)
		fmt.Fprintf(&text, "                   simulated  Irwin-Hall\n")
		fmt.Fprintf(&text, "  shift mean       %-10.4f %.4f\n", s.ShiftMean, s.PredictedShiftMean)
		fmt.Fprintf(&text, "  shift variance   %-10.2e %.2e\n", s.ShiftVariance, s.PredictedShiftVariance)
		fmt.Fprintf(&text, "  bit error rate   %-10.2e %.2e\n", s.BER, s.PredictedBER)
		fmt.Fprintf(&text, "  %g%% interval     %.2e to %.2e, from %d crossings\n", 100*s.Confidence, s.Interval[0], s.Interval[1], s.Crossings)
	}
	if f.Extrapolated {
		fmt.Fprintf(&text, "\nv and s are calibrated for %d levels, so these figures are an extrapolation.\n", calibratedLevels)
	}
	return text.String()
}
