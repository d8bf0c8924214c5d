package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/womfs/womfs/blockdev/experiment"
)

// quietFor is the time between two lines of progress in a log.
const quietFor = time.Minute

// showProgress counts an experiment's bytes until finish is called. It has no
// total, because a warm-up and the passes last as long as they have to.
func showProgress(cmd *cobra.Command, e *experiment.Experiment) (finish func()) {
	describe := func(p experiment.Progress) string {
		if e.UntilWorn {
			return fmt.Sprintf("%s has used about %.0f%% of its life", p.Spec, 100*p.Life)
		}
		return "warming up and measuring"
	}
	terminal, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(terminal.Fd())) {
		e.Progress = logProgress(cmd.ErrOrStderr(), quietFor, describe)
		return func() {}
	}
	bar := progressbar.NewOptions64(-1,
		progressbar.OptionSetWriter(terminal), progressbar.OptionSetDescription("filling the chip"),
		progressbar.OptionShowBytes(true), progressbar.OptionUseIECUnits(true), progressbar.OptionShowCount(),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSpinnerType(14), progressbar.OptionClearOnFinish())
	// A bar that cannot be drawn is no reason to stop.
	e.Progress = func(p experiment.Progress) {
		bar.Describe(describe(p))
		_ = bar.Add64(p.Written)
	}
	return func() { _ = bar.Finish() }
}

func logProgress(log io.Writer, every time.Duration, describe func(experiment.Progress) string) func(experiment.Progress) {
	var mu sync.Mutex
	written, last := uint64(0), time.Now()
	return func(p experiment.Progress) {
		mu.Lock()
		defer mu.Unlock()
		if written += uint64(p.Written); time.Since(last) >= every {
			fmt.Fprintf(log, "womfs: %s; %s written\n", describe(p), humanize.IBytes(written))
			last = time.Now()
		}
	}
}
