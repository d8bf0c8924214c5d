package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

// fact is something that a reader needs in order to repeat a comparison.
type fact struct{ Name, Value string }

// method returns the facts that are true of every row, and a table of the facts in which rows differ.
func (c Comparison) method() (shared []fact, differing grid) {
	rows := c.measured()
	differing = grid{Header: []string{"row"}, keys: 1}
	for _, row := range rows {
		differing.Lines = append(differing.Lines, []string{c.Label(row)})
	}
	for _, f := range facts() {
		first := f.value(rows[0].Result)
		if slices.ContainsFunc(rows, func(row Row) bool { return f.value(row.Result) != first }) {
			differing.Header = append(differing.Header, f.name)
			for i, row := range rows {
				differing.Lines[i] = append(differing.Lines[i], cmp.Or(f.value(row.Result), "-"))
			}
		} else if first != "" {
			shared = append(shared, fact{f.name, first})
		}
	}
	if len(differing.Header) == 1 {
		return shared, grid{}
	}
	return shared, differing
}

// factOf gives one fact of a row, or "" where the fact does not apply.
type factOf struct {
	name  string
	value func(*experiment.Result) string
}

func facts() []factOf {
	return []factOf{
		{"Load", load},
		{"SHA-256", checksums},
		{"Data", data},
		{"Cells", cellType},
		{"Chip, uncoded", func(r *experiment.Result) string { return size(r.Device.RawCapacityBytes) }},
		{"Erase blocks", func(r *experiment.Result) string {
			return humanize.Comma(int64(r.Device.EraseBlocks)) + " of " + size(r.Device.RawCapacityBytes/int64(r.Device.EraseBlocks))
		}},
		{"Spare", func(r *experiment.Result) string { return fmt.Sprintf("%.1f%%", 100*r.Device.Spare) }},
		{"Channels × dies", func(r *experiment.Result) string { return fmt.Sprintf("%d × %d", r.Device.Channels, r.Device.Dies) }},
		{"Policy", policy},
		{"Hot mode", hotMode},
		{"Timing model", modelTimes},
		{"Arrivals", arrivals},
		{"Bitlines' share of the interference", bitlineShare},
		{"Wear model", wearAndErrors},
		{"Writes at each step down", steps},
		{"Seed", seeds},
		{"Warm-up", func(r *experiment.Result) string { return size(r.Run.WarmUpBytes) }},
		{"Passes", func(r *experiment.Result) string {
			return fmt.Sprintf("%s measured, which wrote %s", humanize.Comma(int64(r.Run.Passes)), size(r.Host.BytesWritten))
		}},
		{"Erases, with their 95% interval", interval},
		{"State", state},
	}
}

func load(r *experiment.Result) string {
	if r.Run.Trace != nil {
		return strings.Join(append([]string{r.Run.Trace.String()}, r.Run.Trace.Notes...), "\n")
	}
	if *r.Run.ReadShare == 0 {
		return fmt.Sprintf("%s, in writes of %s", r.Run.Workload, shortSize(*r.Run.RequestBytes))
	}
	return fmt.Sprintf("%s, in requests of %s, of which %.4g%% are reads", r.Run.Workload, shortSize(*r.Run.RequestBytes), 100**r.Run.ReadShare)
}

func shortSize(bytes int64) string { return strings.Replace(size(bytes), ".0 ", " ", 1) }

func data(r *experiment.Result) string {
	if r.Run.ColdBytes == 0 {
		return size(r.Run.DataBytes)
	}
	return fmt.Sprintf("%s, of which %s is written only once", size(r.Run.DataBytes), size(r.Run.ColdBytes))
}

func hotMode(r *experiment.Result) string {
	p := r.Policy
	if p.CacheBytes == nil {
		return ""
	}
	admits := "admit by the scheme"
	if p.Admit != nil {
		admits = fmt.Sprintf("admit %s", *p.Admit)
	}
	text := admits + ", in borrowed blocks"
	if *p.CacheBytes > 0 {
		text = fmt.Sprintf("%s, to a cache of %s", admits, size(*p.CacheBytes))
	}
	if h := r.Hot; h.ProgramTime != nil {
		text += fmt.Sprintf("; read %g µs, program %g µs, erase %g µs", *h.ReadTime, *h.ProgramTime, *h.EraseTime)
	}
	return text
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

func policy(r *experiment.Result) string {
	limit := func(n int) string {
		if n == 0 {
			return "none"
		}
		return fmt.Sprint(n)
	}
	p := r.Policy
	gc := string(p.GC)
	if p.Scheme != blockdev.DefaultScheme {
		gc += " where the scheme names no victim"
	}
	text := fmt.Sprintf("scheme %s, gc %s, reuse %t, separate %t, placement %s, wear gap %s, bitline limit %s",
		p.Scheme, gc, p.Reuse, p.Separate, p.Placement, limit(p.WearGap), limit(p.BitlineLimit))
	if p.Hints {
		text += fmt.Sprintf(", hints to %d handles with %s isolation", *p.Handles, *p.Isolation)
	}
	if r.Run.MergeBufferBytes != nil {
		text += ", merge buffer " + size(*r.Run.MergeBufferBytes)
	}
	if p.IdleWork != nil {
		text += fmt.Sprintf(", idle work after %g µs", *p.IdleWork)
	}
	return text
}

func interval(r *experiment.Result) string {
	if i := r.Run.ErasesInterval; i != nil {
		return fmt.Sprintf("%d (%.0f to %.0f)", r.Erases.Total, i[0], i[1])
	}
	return fmt.Sprintf("%d (none)", r.Erases.Total)
}

func state(r *experiment.Result) string {
	switch {
	case r.Lifetime.BytesWritten != nil:
		return "worn out"
	case r.Run.Steady:
		return "steady"
	}
	return "not known to be steady"
}

func modelTimes(r *experiment.Result) string {
	t := r.Timing
	if t.ProgramModel == nil {
		return ""
	}
	text := fmt.Sprintf("read %g µs, program %g µs (%s), erase %g µs, transfer %g µs; write buffer %s; scheduler %s",
		*t.ReadTime, *t.ProgramTime, *t.ProgramModel, *t.EraseTime, *t.TransferTime, size(*t.WriteBufferBytes), *t.Scheduler)
	if t.SuspendTime != nil {
		text += fmt.Sprintf(", in %g µs", *t.SuspendTime)
	}
	return text
}

func arrivals(r *experiment.Result) string {
	switch {
	case r.Run.Arrivals == nil:
		return ""
	case r.Run.Rate != nil:
		return fmt.Sprintf("at random, %g a second", *r.Run.Rate)
	case r.Run.QueueDepth == nil:
		return "at the trace's times"
	}
	return fmt.Sprint("queue depth ", *r.Run.QueueDepth)
}

func bitlineShare(r *experiment.Result) string {
	if r.ICI.BitlineShare == 0 {
		return ""
	}
	return fmt.Sprint(r.ICI.BitlineShare)
}

func wearAndErrors(r *experiment.Result) string {
	if r.Errors.ECC == nil {
		return ""
	}
	text := fmt.Sprintf("%d wrong cells corrected in each 2,048; v = %g, s = %g", *r.Errors.ECC, r.ICI.V, r.ICI.S)
	w := r.Wear
	if w.Endurance == nil {
		return text
	}
	var ratings []string
	for i, cycles := range []*float64{w.Ratings.SLC, w.Ratings.MLC, w.Ratings.TLC, w.Ratings.QLC} {
		if cycles != nil && 2<<i < r.Device.Levels {
			ratings = append(ratings, fmt.Sprintf("%.0f on %d", *cycles, 2<<i))
		}
	}
	text = fmt.Sprintf("endurance %d, law %s, age %g, spread %.4g%%; %s", *w.Endurance, *w.Law, *w.Age, 100**w.Spread, text)
	if ratings == nil {
		return text
	}
	return fmt.Sprintf("%s; ratings of %s levels, by %s", text, strings.Join(ratings, ", "), *w.Pseudo)
}

func steps(r *experiment.Result) string {
	var all []string
	for step, levels := range r.StepDown.Levels {
		all = append(all, fmt.Sprintf("%d on %d levels", r.StepDown.Writes[step], levels))
	}
	return strings.Join(all, ", ")
}

func seeds(r *experiment.Result) string {
	if r.Lifetimes == nil {
		return fmt.Sprint(r.Run.Seed)
	}
	return fmt.Sprintf("%d, and %d more for the lifetimes", r.Run.Seed, len(r.Lifetimes)-1)
}
