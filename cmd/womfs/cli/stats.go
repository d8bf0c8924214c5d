package cli

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/fs"
	"github.com/womfs/womfs/internal/recording"
)

// leastPartial is the amplification by parts of blocks from which a note is due.
const leastPartial = 1.1

type statsFlags struct {
	asJSON, asCSV bool
	summary       bool
	files, groups bool
	watching      bool
	reset         bool
	interval      time.Duration
	plan          *plan.Plan
}

func newStatsCommand() *cobra.Command {
	f := statsFlags{plan: plan.NewSingle(plan.Names{})}
	cmd := &cobra.Command{
		Use:   "stats MOUNTPOINT|VOLUME",
		Short: "Show erases, write amplification and interference",
		Long: `Show the figures of a volume, mounted or not. A mount also serves them as
.womfs/summary, .womfs/stats, .womfs/stats.json and .womfs/metrics. The counters last
across mounts, until --reset. Error rates follow the mount's model unless one is given here.`,
		Example: `  womfs stats mnt --summary
  womfs stats mnt --reset && fio job.fio && womfs stats mnt --json
  womfs stats mnt --files
  womfs stats mnt --groups
  womfs stats mnt --watch --csv >stats.csv`,
		Args: arguments("MOUNTPOINT or VOLUME"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	set := cmd.Flags()
	set.BoolVar(&f.summary, "summary", false, "print only the main figures, rounded")
	set.BoolVar(&f.files, "files", false, "list the files of a mount that had the most programs")
	set.BoolVar(&f.groups, "groups", false, "list the groups of those files instead")
	set.BoolVar(&f.asJSON, "json", false, "print JSON; with --watch, an object a line, with its time")
	set.BoolVar(&f.asCSV, "csv", false, "print CSV, with the time and every key")
	set.BoolVar(&f.watching, "watch", false, "print a line at each interval, until interrupted")
	set.DurationVar(&f.interval, "interval", time.Second, "time between the lines of --watch")
	set.BoolVar(&f.reset, "reset", false, "zero every counter but wear first")
	flags.Bind(set, f.plan, "ici-v", "ici-s", "ici-bitline")
	cmd.MarkFlagsMutuallyExclusive("json", "csv", "summary")
	for _, table := range []string{"files", "groups"} {
		cmd.MarkFlagsMutuallyExclusive(table, "summary", "watch")
		cmd.MarkFlagsMutuallyExclusive(table, "reset")
	}
	return cmd
}

func (f *statsFlags) run(cmd *cobra.Command, path string) error {
	if f.interval <= 0 {
		return flags.Mistake(errors.New("--interval must be above zero, as in 1s"))
	}
	if f.files || f.groups {
		return f.printFiles(cmd.OutOrStdout(), path)
	}
	read := func() (blockdev.Stats, error) {
		stats, err := fs.ReadStats(path)
		if err != nil {
			return stats, err
		}
		return stats, overrideModel(cmd, f.plan.First().Method.Model, &stats)
	}
	if f.reset {
		if _, err := read(); err != nil { // a mistyped model must not cost the counters
			return err
		}
		if err := fs.ResetStats(path); err != nil {
			return err
		}
	}
	if f.watching {
		return f.watch(cmd, read)
	}
	stats, err := read()
	if err != nil {
		return err
	}
	if err := f.print(cmd.OutOrStdout(), &stats); err != nil {
		return err
	}
	for _, problem := range []error{fs.Health(path), fs.CheckRecording(path)} {
		if problem != nil {
			warn(cmd, problem.Error())
		}
	}
	if warning := unmergedWarning(&stats); warning != "" {
		warn(cmd, warning)
	}
	if warning := handlesWarning(&stats, path); warning != "" {
		warn(cmd, warning)
	}
	if text := partialWritesNote(&stats); text != "" {
		note(cmd, text)
	}
	return nil
}

func (f *statsFlags) print(out io.Writer, stats *blockdev.Stats) (err error) {
	switch {
	case f.asJSON:
		err = printJSON(out, stats)
	case f.asCSV:
		err = printCSVLine(out, 0, reading{time.Now(), *stats})
	case f.summary:
		_, err = fmt.Fprint(out, stats.Summary())
	default:
		_, err = fmt.Fprint(out, stats.Text())
	}
	return err
}

// unmergedWarning tells when the kernel's limit on the dirty pages of a FUSE mount has shaped the figures.
func unmergedWarning(s *blockdev.Stats) string {
	unmerged := s.Writeback.UnmergedBytes
	if unmerged == nil || !recording.UnmergedMatters(*unmerged, s.Host.BytesWritten) {
		return ""
	}
	return fmt.Sprintf("%s of the %s written are overwrites that ext4 would have merged, since the kernel holds few dirty pages for FUSE; mount as root on Linux 6.2 or later, which lifts that limit",
		humanize.IBytes(*unmerged), humanize.IBytes(s.Host.BytesWritten))
}

// partialWritesNote keeps a write amplification that is the host's doing from passing for the chip's doing.
func partialWritesNote(s *blockdev.Stats) string {
	partial, relocation := s.PartialAmplification, s.RelocationAmplification
	if partial == nil || relocation == nil || *partial < max(*relocation, leastPartial) {
		return ""
	}
	note := fmt.Sprintf("the write amplification is mostly from writes of part of a block (%.2f), not from relocation (%.2f)", *partial, *relocation)
	if s.Policy.Writeback {
		return note + "; -o writeback cannot merge direct writes, or those that a sync or a close comes between"
	}
	return note + "; mount with -o writeback to have the kernel merge buffered writes, as it does for a disk's filesystem"
}

// overrideModel works the error rates out again, keeping each parameter of the stats' own model that no flag replaces.
func overrideModel(cmd *cobra.Command, model ici.Model, stats *blockdev.Stats) error {
	if !cmd.Flags().Changed("ici-v") {
		model.Margin = stats.ICI.V
	}
	if !cmd.Flags().Changed("ici-s") {
		model.Shift = stats.ICI.S
	}
	if !cmd.Flags().Changed("ici-bitline") {
		model.Bitline = stats.ICI.BitlineShare
	}
	if err := model.Validate(); err != nil {
		return flags.Mistake(err)
	}
	stats.ApplyModel(model)
	return nil
}
