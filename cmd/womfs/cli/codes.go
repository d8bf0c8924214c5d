package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/codeview"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/wom"
)

type codesFlags struct {
	own               Extensions
	plan              *plan.Plan
	values, imbalance int
	asJSON, asSVG     bool
}

func newCodesCommand(own Extensions) *cobra.Command {
	f := codesFlags{own: own, plan: plan.NewSingle(plan.Names{})}
	cmd := &cobra.Command{
		Use:   "codes [SPEC]",
		Short: "Compare the codes, draw one, or bound their writes",
		Long: `Compare the codes at a cell type, or show one: a pair code's decoding table, or
a trellis code's windows. SPEC is
` + blockdev.CodeSyntax() + `.

Each pair code is verified over every reachable state before it is shown. The
writes of a trellis code are typical, not guaranteed. The comparison leaves out
a family's larger codes once they are down to one write.

--values computes the most writes that any code over a pair of cells could
have. For that, --levels goes up to 256.`,
		Example: `  womfs codes --cell tlc
  womfs codes imbalance:a=3 --levels 11
  womfs codes trellis:bits=2
  womfs codes lattice:d=3 --cell tlc --svg > lattice.svg
  womfs codes --levels 20 --values 8 --imbalance 3`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			bound, limited := cmd.Flags().Changed("values"), cmd.Flags().Changed("imbalance")
			switch {
			case len(args) == 1 && (bound || limited):
				return flags.Mistake(errors.New("--values and --imbalance ask about any code; leave out SPEC, or set its parameter as in imbalance:a=4"))
			case len(args) == 1:
				return f.showCode(cmd, args[0])
			case f.asSVG:
				return flags.Mistake(errors.New("--svg draws one code; name it, as in 'womfs codes imbalance --svg'"))
			case limited && !bound:
				return flags.Mistake(errors.New("--imbalance is part of a bound; add --values, as in --values 8"))
			case !bound:
				return f.showTable(cmd)
			case !limited:
				f.imbalance = f.plan.First().Levels - 1
			}
			return f.showBound(cmd)
		},
	}
	flags.Bind(cmd.Flags(), f.plan, "cell", "levels")
	set := cmd.Flags()
	set.IntVar(&f.values, "values", 0, "print the bound on writes for `M` values a pair")
	set.IntVar(&f.imbalance, "imbalance", 0, "with --values, keep a pair's cells within `D` levels (default no limit)")
	set.BoolVar(&f.asJSON, "json", false, "print JSON")
	set.BoolVar(&f.asSVG, "svg", false, "draw the decoding table or the windows of SPEC as SVG")
	cmd.MarkFlagsMutuallyExclusive("json", "svg")
	return cmd
}

// codeView is one code as text, JSON or a drawing.
type codeView interface {
	Text() string
	SVG() string
}

func (f *codesFlags) viewOf(spec string) (codeView, error) {
	levels := f.plan.First().Levels
	code, err := f.own.builtInCode(spec, "frontier", levels, "womfs codes draws only the built-in codes")
	if err != nil {
		return nil, flags.Mistake(err)
	}
	// A mode is shown as its code on its own levels.
	modes := blockdev.Modes(code)
	spec = modes[len(modes)-1].Spec()
	levels = modes[len(modes)-1].Levels()
	family, err := blockdev.FamilyOf(spec)
	if err != nil {
		return nil, flags.Mistake(err)
	}
	if !family.Pairs {
		code, err := wom.NewTrellis(spec, levels)
		if err != nil {
			return nil, flags.Mistake(err)
		}
		return codeview.NewWindows(code)
	}
	pairs, err := wom.New(spec, levels)
	if err != nil {
		return nil, flags.Mistake(err)
	}
	return codeview.NewGrid(pairs)
}

func (f *codesFlags) showCode(cmd *cobra.Command, spec string) error {
	view, err := f.viewOf(spec)
	if err != nil {
		return err
	}
	if f.asSVG {
		_, err = fmt.Fprint(cmd.OutOrStdout(), view.SVG())
		return err
	}
	return printFigures(cmd, view, f.asJSON)
}

func (f *codesFlags) showTable(cmd *cobra.Command) error {
	var pairs, trellises []string
	for _, family := range blockdev.Families() {
		specs, err := family.Specs(f.plan.First().Levels)
		switch {
		case err != nil:
			return flags.Mistake(err)
		case family.Pairs:
			pairs = append(pairs, specs...)
		default:
			trellises = append(trellises, specs...)
		}
	}
	table, err := codeview.NewTable(pairs, f.plan.First().Levels)
	if err == nil {
		table, err = table.WithTrellis(trellises, f.plan.First().Levels)
	}
	if err != nil {
		return err
	}
	return printFigures(cmd, table, f.asJSON)
}

func (f *codesFlags) showBound(cmd *cobra.Command) error {
	bound, err := codeview.NewBound(f.plan.First().Levels, f.values, f.imbalance)
	if err != nil {
		return flags.Mistake(err)
	}
	return printFigures(cmd, bound, f.asJSON)
}

// printFigures prints a result as JSON or as its own text.
func printFigures[T interface{ Text() string }](cmd *cobra.Command, figures T, asJSON bool) error {
	if asJSON {
		return printJSON(cmd.OutOrStdout(), figures)
	}
	_, err := fmt.Fprint(cmd.OutOrStdout(), figures.Text())
	return err
}
