package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev/experiment"
)

// fact is something that a reader needs in order to repeat a comparison. Where rows differ, it has each one's.
type fact struct{ Name, Value string }

func (c Comparison) facts() (facts []fact) {
	for _, f := range []struct {
		name  string
		value func(*experiment.Result) string
	}{
		{"Load", load},
		{"Cells", cellType},
		{"Chip", chip},
		{"Fill", func(r *experiment.Result) string {
			return fmt.Sprintf("%s of data in %.0f%% of the usable capacity", size(r.Run.DataBytes), 100*r.Run.Fill)
		}},
		{"Policy", policy},
		{"Passes", func(r *experiment.Result) string {
			return fmt.Sprintf("%s measured, which wrote %s; seed %d", humanize.Comma(int64(r.Run.Passes)), size(r.Host.BytesWritten), r.Run.Seed)
		}},
		{"Erases", interval},
		{"Timing model", times},
		{"Wear model", wearAndErrors},
	} {
		if value := c.tell(f.value); value != "" {
			facts = append(facts, fact{f.name, value})
		}
	}
	return facts
}

// tell gives one line for each different value, with the rows that have it unless all do.
func (c Comparison) tell(value func(*experiment.Result) string) string {
	var values remarks
	measured := c.measured()
	for _, row := range measured {
		values.add(value(row.Result), c.Label(row))
	}
	if len(values) > 1 {
		for i := range values {
			values[i].text = cmp.Or(values[i].text, "off")
		}
	}
	return strings.Join(values.lines(len(measured)), "\n")
}

func load(r *experiment.Result) string {
	if r.Run.Trace != nil {
		return strings.Join(append([]string{r.Run.Trace.String()}, r.Run.Trace.Notes...), "\n")
	}
	return r.Run.Workload + ", in writes of 4 KiB"
}

func cellType(r *experiment.Result) string {
	text := fmt.Sprintf("%d levels", r.Device.Levels)
	if name, ok := map[int]string{4: "MLC", 8: "TLC", 16: "QLC", 32: "PLC"}[r.Device.Levels]; ok {
		text = name + ", " + text
	}
	if r.Device.Counting {
		text += "; only placement was run, with no cells"
	}
	return text
}

func chip(r *experiment.Result) string {
	d := r.Device
	return fmt.Sprintf("%s uncoded, in %s erase blocks of %s; spare %.1f%%; channels %d, dies on each %d", size(d.RawCapacityBytes),
		humanize.Comma(int64(d.EraseBlocks)), size(d.RawCapacityBytes/int64(d.EraseBlocks)), 100*d.Spare, d.Channels, d.Dies)
}

func policy(r *experiment.Result) string {
	limit := func(n int) string {
		if n == 0 {
			return "none"
		}
		return fmt.Sprint(n)
	}
	p := r.Policy
	return fmt.Sprintf("gc %s, reuse %t, wear gap %s, bitline limit %s", p.GC, p.Reuse, limit(p.WearGap), limit(p.BitlineLimit))
}

func interval(r *experiment.Result) string {
	text := fmt.Sprint(r.Erases.Total)
	if i := r.Run.ErasesInterval; i != nil {
		text += fmt.Sprintf(", with a %.0f%% interval of %.0f to %.0f", 100*experiment.Confidence, i[0], i[1])
	}
	switch {
	case r.Lifetime.BytesWritten != nil:
		return text + ", until the chip wore out"
	case r.Run.Steady:
		return text + ", in a steady state after a warm-up of " + size(r.Run.WarmUpBytes)
	}
	return text + ", not known to be in a steady state"
}

func times(r *experiment.Result) string {
	t := r.Timing
	if t.ProgramModel == nil || r.Run.Arrivals == nil {
		return ""
	}
	arrivals := "arrivals at the trace's times"
	if r.Run.QueueDepth != nil {
		arrivals = fmt.Sprint("queue depth ", *r.Run.QueueDepth)
	}
	return fmt.Sprintf("read %g µs, program %g µs (%s), erase %g µs, transfer %g µs; write buffer %s; %s",
		*t.ReadTime, *t.ProgramTime, *t.ProgramModel, *t.EraseTime, *t.TransferTime, size(*t.WriteBufferBytes), arrivals)
}

func wearAndErrors(r *experiment.Result) string {
	if r.Errors.ECC == nil {
		return ""
	}
	text := fmt.Sprintf("%d wrong cells corrected in each 2,048; v = %g, s = %g", *r.Errors.ECC, r.ICI.V, r.ICI.S)
	if w := r.Wear; w.Endurance != nil {
		text = fmt.Sprintf("endurance %d, law %s, age %g; %s", *w.Endurance, *w.Law, *w.Age, text)
	}
	return text
}
