package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
)

func execute(own Extensions, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	names, err := plan.NewNames(own.Schemes, own.Codes)
	if err != nil {
		return exitCode(false, fmt.Errorf("this program cannot extend womfs: %w", err), stderr)
	}
	root := newRootCommand(own, names, slices.Concat([]string{own.program()}, args))
	root.SetArgs(asSubcommand(root, args))
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	// Whatever fails before a command starts is cobra's complaint about the command line.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteC()
	if err != nil && !started {
		err = flags.Mistake(fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath()))
	}
	return exitCode(cmd.Name() == "fsck", err, stderr)
}

// newRootCommand takes the whole command line, for results to quote.
func newRootCommand(own Extensions, names plan.Names, line []string) *cobra.Command {
	root := &cobra.Command{
		Use:   "womfs",
		Short: "A filesystem on emulated NAND with write-once-memory codes",
		Long: `womfs stores files on an emulated multi-level NAND chip. A write-once-memory
(WOM) code lets it rewrite each block in place several times between erases,
while neighbouring cells stay close in level. It reports erases, write
amplification and inter-cell interference, measured from the cells.`,
		Example: `  womfs mkfs vol --raw-size 8M --erase-block 256k
  mkdir mnt && womfs mount vol mnt
  fio --name=test --directory=mnt --size=2M --rw=randwrite --loops=30
  womfs stats mnt --summary
  womfs umount mnt

  womfs compare --exec 'fio --name=test --size=8M --rw=randwrite --direct=1 --loops=8'
  womfs compare --raw-size 256M --data 72M --workload zipf:1.2`,
		Version: buildVersion(), SilenceUsage: true, SilenceErrors: true, DisableAutoGenTag: true,
	}
	root.SetHelpFunc(flags.Help)
	root.AddCommand(
		newMkfsCommand(own), newMountCommand(names), newUmountCommand(), newStatsCommand(), newInspectCommand(), newFsckCommand(),
		newCodesCommand(own), newICICommand(), newRunCommand(names), newCompareCommand(names, line), newStudyCommand(names, line),
		newManCommand(), newReportCrashCommand(), newServeDiskCommand(),
	)
	return root
}

// asSubcommand turns mount(8)'s call for type fuse.womfs, SOURCE MOUNTPOINT -o OPTIONS, into a call of womfs mount.
func asSubcommand(root *cobra.Command, args []string) []string {
	if _, _, err := root.Find(args); err != nil && len(args) >= 4 && args[2] == "-o" && !strings.HasPrefix(args[0], "-") {
		return slices.Concat([]string{"mount", "--create=false"}, args[:3], []string{withoutHelperDefaults(args[3])}, args[4:])
	}
	return args
}

// arguments accepts exactly the named arguments.
func arguments(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return fmt.Errorf("missing %s", strings.Join(names[len(args):], " and "))
		} else if len(args) > len(names) {
			return fmt.Errorf("unexpected argument %q", args[len(names)])
		} else if i := slices.Index(args, ""); i >= 0 {
			return fmt.Errorf("%s is empty", names[i])
		}
		return nil
	}
}
