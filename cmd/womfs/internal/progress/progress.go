// Package progress shows how far an experiment has come, on standard error.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/term"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/experiment/plan"
)

const (
	// quietFor is the time between two lines of progress in a log, and redrawAfter on a terminal.
	quietFor, redrawAfter = time.Minute, 100 * time.Millisecond
	// A run's speed is known after speedAfter, and goes by the last one or two speedWindows, since codes differ in speed.
	speedAfter, speedWindow = time.Second, 10 * time.Second
	// A run is large from this much memory or time.
	largeMemory, largeTime = 1 << 30, time.Minute
	// clearLine takes a terminal's cursor to the start of its line, and empties the line.
	clearLine = "\r\x1b[K"
)

// Display shows an experiment's phase and the time left, on one line of a terminal or now and then in a log.
type Display struct {
	out       io.Writer
	columns   int // of the terminal, or 0 for a log
	untilWorn bool
	canCount  bool
	now       func() time.Time

	mu      sync.Mutex
	shown   time.Time
	written int64
	windows [2]moment // the starts of the last window and of the current window
	large   bool
}

type moment struct {
	at      time.Time
	written int64
}

// Show shows the progress of some rows, until Clear is called.
func Show(out io.Writer, rows ...plan.Row) *Display {
	p := &Display{out: out, untilWorn: true, canCount: true, now: time.Now}
	for _, row := range rows {
		p.untilWorn = p.untilWorn && row.Experiment.UntilWorn
		p.canCount = p.canCount && canCount(*row.Experiment, row.Setup)
		row.Experiment.Progress = p.report
	}
	p.start()
	if file, ok := p.out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		columns, _, _ := term.GetSize(int(file.Fd())) // 0 if it is not known
		p.columns = max(columns, 40)
	}
	return p
}

// Println writes a line that stays, while the rows run.
func (p *Display) Println(line string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.Clear()
	fmt.Fprintln(p.out, line)
}

func (p *Display) start() {
	p.shown = p.now()
	p.windows = [2]moment{{at: p.shown}, {at: p.shown}}
}

// canCount reports whether adding --counting would work.
func canCount(e experiment.Experiment, setup experiment.Setup) bool {
	if e.Counting {
		return false
	}
	e.Counting = true
	return e.Check(setup) == nil
}

func (p *Display) report(run experiment.Progress) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.written += run.Written
	left, since := p.timeLeft(run.Left), p.now().Sub(p.shown)
	turnsLarge := !p.large && (run.Memory >= largeMemory || left >= largeTime)
	if turnsLarge {
		p.large = true
		p.adviseCounting(run.Memory)
	}
	switch {
	case p.columns > 0 && since >= redrawAfter:
		line := p.describe(run, left)
		fmt.Fprint(p.out, clearLine, line[:min(len(line), p.columns-1)])
	case p.columns == 0 && (since >= quietFor || turnsLarge):
		fmt.Fprintln(p.out, "womfs:", p.describe(run, left))
	default:
		return
	}
	p.shown = p.now()
}

func (p *Display) adviseCounting(memory int64) {
	if !p.canCount {
		return
	}
	cost := "minutes"
	if memory >= largeMemory {
		cost = humanize.IBytes(uint64(memory)) + " of memory"
	}
	p.Clear()
	fmt.Fprintf(p.out, "womfs: note: with cells this takes %s; --counting gives the same programs and erases in a small part of the time and the memory\n", cost)
}

// timeLeft goes by the recent speed, and is 0 until the speed is known.
func (p *Display) timeLeft(bytes int64) time.Duration {
	const longest = 1000 * 24 * time.Hour
	now := p.now()
	if now.Sub(p.windows[1].at) >= speedWindow {
		p.windows = [2]moment{p.windows[1], {now, p.written}}
	}
	spent, written := now.Sub(p.windows[0].at), p.written-p.windows[0].written
	if spent < speedAfter || written == 0 {
		return 0
	}
	return time.Duration(min(float64(spent)*float64(bytes)/float64(written), float64(longest)))
}

func (p *Display) describe(run experiment.Progress, left time.Duration) string {
	text := run.Spec + ": " + run.Phase
	if p.untilWorn {
		text += fmt.Sprintf(", %.0f%% worn", 100*run.Life)
	}
	text += "; " + humanize.IBytes(uint64(p.written)) + " written"
	if left >= time.Second {
		text += fmt.Sprintf("; about %v left", left.Round(time.Second))
	}
	return text
}

// Clear takes the progress off a terminal.
func (p *Display) Clear() {
	if p.columns > 0 {
		fmt.Fprint(p.out, clearLine)
	}
}
