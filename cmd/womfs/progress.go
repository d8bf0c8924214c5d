package main

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/womfs/womfs/blockdev/experiment"
)

// showProgress counts an experiment's bytes on a terminal, until finish is
// called. It has no total, because a warm-up lasts as long as it has to.
func showProgress(cmd *cobra.Command, e *experiment.Experiment) (finish func()) {
	terminal, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(terminal.Fd())) {
		return func() {}
	}
	bar := progressbar.NewOptions64(-1,
		progressbar.OptionSetWriter(terminal), progressbar.OptionSetDescription("warming up and measuring"),
		progressbar.OptionShowBytes(true), progressbar.OptionUseIECUnits(true), progressbar.OptionShowCount(),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSpinnerType(14), progressbar.OptionClearOnFinish())
	// A bar that cannot be drawn is no reason to stop.
	e.Progress = func(written int64) { _ = bar.Add64(written) }
	return func() { _ = bar.Finish() }
}
