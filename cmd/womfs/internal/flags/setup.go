package flags

import (
	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

// CheckChip refuses the one chip of run if it is impossible with any data.
func (f *Experiment) CheckChip() error {
	_, _, err := f.chip.One(blockdev.BlockSize)
	return err
}

// Setup returns the one setup of run for some bytes of data, and any [ChipWarning].
func (f *Experiment) Setup(cmd *cobra.Command, data int64) (setup experiment.Setup, warning string, err error) {
	code, asked, err := f.chip.One(data)
	if err != nil {
		return setup, "", err
	}
	setup = f.device.Setup()
	if err := setup.Policy.Validate(code); err != nil {
		return setup, "", Mistake(err)
	}
	setup.Code = code
	setup.Geometry, setup.Capacity, _ = blockdev.Plan(code, asked) // One has tried it
	if cmd.Flags().Changed("fill") && !f.chip.sizesData() {
		// The fill is then that of the whole chip, as in compare.
		whole := asked
		whole.Usable, whole.Raw = 0, blockdev.RawBytes(setup.Geometry)
		setup.Geometry, setup.Capacity, err = blockdev.Plan(code, whole)
		if err != nil {
			return setup, "", Mistake(err)
		}
	}
	if data > 0 {
		warning = ChipWarning(asked, setup.Geometry, setup.Capacity)
	}
	return setup, warning, nil
}
