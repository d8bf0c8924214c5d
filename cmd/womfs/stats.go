package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/fs"
)

func newStatsCommand() *cobra.Command {
	var asJSON, watching, reset bool
	var interval time.Duration
	var model ici.Model
	cmd := &cobra.Command{
		Use:   "stats MOUNTPOINT|VOLUME",
		Short: "Show erases, write amplification and interference",
		Long: `Show the figures of a volume, mounted or not. A mount also serves them as
.womfs/stats, .womfs/stats.json and .womfs/metrics. The counters last across
mounts, until --reset. Error rates follow the mount's model unless one is given here.`,
		Example: `  womfs stats mnt
  womfs stats mnt --reset && fio job.fio && womfs stats mnt --json
  womfs stats mnt --watch`,
		Args: arguments("MOUNTPOINT or VOLUME"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if interval <= 0 {
				return flags.Mistake(errors.New("--interval must be above zero, as in 1s"))
			}
			read := func() (blockdev.Stats, error) {
				stats, err := fs.ReadStats(args[0])
				if err != nil {
					return stats, err
				}
				return stats, overrideModel(cmd, model, &stats)
			}
			if reset {
				if _, err := read(); err != nil { // a mistyped model must not cost the counters
					return err
				}
				if err := fs.ResetStats(args[0]); err != nil {
					return err
				}
			}
			if watching {
				return watch(cmd, read, interval, asJSON)
			}
			stats, err := read()
			if err != nil {
				return err
			}
			if problem := fs.Health(args[0]); problem != nil {
				warn(cmd, problem.Error())
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), stats)
			}
			_, err = fmt.Fprint(cmd.OutOrStdout(), stats.Text())
			return err
		},
	}
	set := cmd.Flags()
	set.BoolVar(&asJSON, "json", false, "print JSON; with --watch, an object a line")
	set.BoolVar(&watching, "watch", false, "print a line of rates and totals at each interval, until interrupted")
	set.DurationVar(&interval, "interval", time.Second, "time between the lines of --watch")
	set.BoolVar(&reset, "reset", false, "zero every counter but wear first")
	flags.BindModel(set, &model)
	return cmd
}

// overrideModel works the error rates out again, keeping each parameter of the stats' own model that no flag replaces.
func overrideModel(cmd *cobra.Command, model ici.Model, stats *blockdev.Stats) error {
	if !cmd.Flags().Changed("ici-v") {
		model.Margin = stats.ICI.V
	}
	if !cmd.Flags().Changed("ici-s") {
		model.Shift = stats.ICI.S
	}
	if err := model.Validate(); err != nil {
		return flags.Mistake(err)
	}
	stats.ApplyModel(model)
	return nil
}
