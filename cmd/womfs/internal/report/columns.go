package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

// modelled ends the name of a column that a model gives.
const modelled = "*"

// column is a figure of each row that has run.
type column struct {
	Name, Meaning string
	// value is "" where the row lacks the figure.
	value func(Row) string
}

// columns lists the columns that some row has a figure for.
func (c Comparison) columns() []column {
	all := slices.Concat(c.chipColumns(), c.eraseColumns(), hotColumns(), cellColumns(), timeColumns(), c.wearColumns())
	return slices.DeleteFunc(all, func(col column) bool {
		return !col.always() && !slices.ContainsFunc(c.measured(), func(row Row) bool { return col.value(row) != "" })
	})
}

// always is for the headline columns, where a lack of figures is news.
func (col column) always() bool {
	return col.Name == "erase reduction" || col.Name == "bits/cell/erase"
}

func of(value func(*experiment.Result) string) func(Row) string {
	return func(row Row) string { return value(row.Result) }
}

// where is for a column that is shown only if it tells something.
func where(shown bool, value func(Row) string) func(Row) string {
	if !shown {
		return func(Row) string { return "" }
	}
	return value
}

func (c Comparison) chipColumns() []column {
	unasked := slices.ContainsFunc(c, func(row Row) bool { return row.ChipWarning != "" })
	return []column{
		{"cells", "The cells on the chip, in millions.",
			where(c.differ(allCells), of(func(r *experiment.Result) string { return digits(allCells(r)/1e6) + " M" }))},
		{"true spare", "The share of the wordlines outside the usable capacity.",
			where(unasked || c.differ(sparePercent), of(func(r *experiment.Result) string { return fmt.Sprintf("%.1f%%", 100*r.Device.Spare) }))},
	}
}

func (c Comparison) eraseColumns() []column {
	partial := slices.ContainsFunc(c.measured(), func(row Row) bool {
		return row.Result.PartialAmplification != nil && *row.Result.PartialAmplification >= 1.01
	})
	fewerLevels := c.hasFewerLevels()
	byPass := c.countsByPass()
	return []column{
		{"fill", "The data's share of the usable capacity, at its peak. A fuller chip relocates more.",
			of(func(r *experiment.Result) string { return percent(&r.Run.Fill) })},
		{"mean fill", "That share on average over the writes.",
			where(slices.ContainsFunc(c.measured(), emptierOnAverage), of(func(r *experiment.Result) string { return percent(r.Run.MeanFill) }))},
		{"written", "The bytes that the host wrote in the measured passes.",
			where(c.differ(bytesWritten), of(func(r *experiment.Result) string { return size(r.Host.BytesWritten) }))},
		{"erases", "Block erases in the measured passes.",
			where(!byPass, of(func(r *experiment.Result) string { return strconv.FormatUint(r.Erases.Total, 10) }))},
		{"erases by levels", "Those erases by the levels of their blocks' mode. A block is rated for many times as many on fewer levels.",
			where(fewerLevels && !byPass, of(func(r *experiment.Result) string { return erasesByLevels(r, 1) }))},
		{"erases a pass", "The erases of one pass, which is one run of a recorded program, one replay of a trace, or as many writes as a workload has data.",
			where(c.recording() != nil || c.isStudy(), of(func(r *experiment.Result) string { return significant(erasesAPass(r)) }))},
		{"by levels", "The erases of a pass by the levels of their blocks' mode. A block is rated for many times as many on fewer levels.",
			where(fewerLevels && byPass, of(func(r *experiment.Result) string { return erasesByLevels(r, r.Run.Passes) }))},
		{"erase reduction", "The cells erased for each byte written by " + c.baselineName() + ", over this row's, with its 95% interval.",
			func(row Row) string { return reduction(row, c.baseline(row)) }},
		{"reduction in uncoded mode", "The same without the erases of a hot mode on fewer levels.",
			func(row Row) string { return number("%.2fx", denseReduction(row.Row, c.baseline(row).Row)) }},
		{"wear reduction" + modelled, "The erase reduction if an erase on fewer levels counts for less, by the usual ratings, as under --pseudo-wear damage.",
			where(fewerLevels, func(row Row) string { return number("%.2fx", wearReduction(row.Row, c.baseline(row).Row)) })},
		{"over first row", "The erase reduction against the first row, whose settings may differ.",
			where(c.hasPeers() && !c.isStudy(), func(row Row) string { return reduction(row, c[0]) })},
		{"fs amp.", "The bytes that the filesystem sent to the chip, with its metadata and journal, over those of its file data.",
			of(func(r *experiment.Result) string { return number("%.3f", r.Run.FSAmplification) })},
		{"write amp.", "Bytes programmed for each byte written. Relocation, folding and writes of part of a block raise it.",
			of(func(r *experiment.Result) string { return number("%.3f", r.WriteAmplification) })},
		{"merged", "The share of the host's writes of a block that the merge buffer kept from the chip.",
			of(func(r *experiment.Result) string { return percent(r.Run.MergedShare) })},
		{"by parts", "The write amplification's factor from writes of part of a block, and from any merge buffer.",
			where(partial, of(func(r *experiment.Result) string { return number("%.3f", r.PartialAmplification) }))},
		{"by relocation", "Its factor from relocation.",
			where(partial, of(func(r *experiment.Result) string { return number("%.3f", r.RelocationAmplification) }))},
		{"bits/cell/erase", "Bits written for each cell erased. It cannot pass the code's sum-rate in the long run.",
			of(func(r *experiment.Result) string { return number("%.2f", r.BitsPerCellErase) })},
	}
}

// countsByPass reports whether the rows are a study's, which make different numbers of passes, so that their totals cannot be compared.
func (c Comparison) countsByPass() bool {
	return c.isStudy() && !slices.ContainsFunc(c.measured(), func(row Row) bool { return erasesAPass(row.Result) == nil })
}

// emptierOnAverage reports whether a row's mean fill would show as another percentage than its peak.
func emptierOnAverage(row Row) bool {
	run := row.Result.Run
	return run.MeanFill != nil && run.Fill-*run.MeanFill >= 0.01
}

func erasesByLevels(r *experiment.Result, passes int) string {
	if r.StepDown.Levels != nil { // the erases are not counted by step
		return ""
	}
	var parts []string
	for _, m := range byLevels(r) {
		erases := fmt.Sprint(m.erases)
		if passes > 1 {
			erases = significant(new(float64(m.erases) / float64(passes)))
		}
		parts = append(parts, fmt.Sprintf("%s on %d", erases, m.levels))
	}
	return strings.Join(parts, " + ")
}

func percent(share *float64) string { return number("%.0f%%", times(share, new(100.0))) }

func reduction(row, baseline Row) string {
	return number("%.2fx", row.EraseReduction(baseline.Row)) + number(" ±%.2f", row.ReductionMargin(baseline.Row))
}

func hotColumns() []column {
	return []column{
		{"hot blocks", "The share of the erase blocks that is in the hot mode at the end.", of(func(r *experiment.Result) string {
			if r.Hot.EraseBlocks == nil {
				return ""
			}
			return percent(new(float64(*r.Hot.EraseBlocks) / float64(r.Device.EraseBlocks)))
		})},
		{"hot writes", "The share of the programs for the host that was in the hot mode.", of(func(r *experiment.Result) string { return percent(r.Hot.WriteShare) })},
	}
}

func cellColumns() []column {
	// byMode gives a figure of the chip, or of each of its two modes.
	byMode := func(figure func(blockdev.ModeICI) string) func(Row) string {
		return of(func(r *experiment.Result) string {
			if r.Device.Counting {
				return ""
			}
			var parts []string
			for _, m := range modesOf(r) {
				parts = append(parts, cmp.Or(figure(m.ici), "-"))
			}
			return strings.Join(parts, " / ")
		})
	}
	return []column{
		{"wordline imb.", "The most levels between two cells of one wordline.",
			byMode(func(ici blockdev.ModeICI) string { return strconv.Itoa(*ici.MaxWordlineImbalance) })},
		{"bitline imb.", "The most levels by which a program rose above a live wordline beside it.",
			byMode(func(ici blockdev.ModeICI) string { return strconv.Itoa(*ici.MaxBitlineImbalance) })},
		{"bitline rise", "The most levels by which a wordline rose since a live one beside it was programmed.",
			byMode(func(ici blockdev.ModeICI) string { return strconv.Itoa(*ici.MaxBitlineRise) })},
		{"worst BER" + modelled, "The bit error rate of a new chip at the largest difference between neighbouring cells, and with --ici-bitline at the largest rise.",
			byMode(func(ici blockdev.ModeICI) string { return number("%.2e", ici.WorstCaseBER) })},
	}
}

func timeColumns() []column {
	return []column{
		{"throughput" + modelled, "Bytes read and written over the modelled time. With a trace's or random arrivals it is their own rate, while the chip keeps up.", of(func(r *experiment.Result) string {
			if r.Timing.BytesPerSecond == nil {
				return ""
			}
			u := unitFor(*r.Timing.BytesPerSecond, rateUnits())
			return digits(*r.Timing.BytesPerSecond/u.size) + " " + u.name
		})},
		{"write mean" + modelled, "The mean latency of a write, with its 95% interval if that is 1% or more.",
			of(func(r *experiment.Result) string { return meanLatency(r.Timing.Write.Mean, r.Run.WriteMeanInterval) })},
		{"write p99.9" + modelled, "The latency that one write in a thousand exceeds.",
			of(func(r *experiment.Result) string { return latency(r.Timing.Write.P999) })},
		{"write max" + modelled, "The longest. A code that collects garbage more rarely than that shows its pauses only here.",
			of(func(r *experiment.Result) string { return latency(r.Timing.Write.Max) })},
		{"read mean" + modelled, "The same of a read.",
			of(func(r *experiment.Result) string { return meanLatency(r.Timing.Read.Mean, r.Run.ReadMeanInterval) })},
		{"read p99" + modelled, "The latency that one read in a hundred exceeds.",
			of(func(r *experiment.Result) string { return latency(r.Timing.Read.P99) })},
		{"read p99.9" + modelled, "The latency that one read in a thousand exceeds.",
			of(func(r *experiment.Result) string { return latency(r.Timing.Read.P999) })},
	}
}

func (c Comparison) wearColumns() []column {
	return []column{
		{"drive writes" + modelled, "The bytes written until the chip wore out, over this row's usable capacity. With an age, that is only what was left.", of(func(r *experiment.Result) string {
			writes, interval := driveWrites(r)
			switch {
			case writes == nil:
				return ""
			case interval == nil:
				return digits(*writes)
			}
			return fmt.Sprintf("%s ±%.1f%%", digits(*writes), 100*(interval[1] / *writes - 1))
		})},
		{"lifetime gain" + modelled, "Those bytes for each cell, over those of " + c.baselineName() + ".", func(row Row) string { return gain(row, c.baseline(row)) }},
		{"gain over first row" + modelled, "The same against the first row, whose settings may differ.",
			where(c.hasPeers() && !c.isStudy(), func(row Row) string { return gain(row, c[0]) })},
		{"stepped to" + modelled, "The fewest levels that a block had stepped down to by the end.", of(lowestStep)},
		{"cell errors" + modelled, "The share of the cells read that were drawn wrong.",
			of(func(r *experiment.Result) string { return quotient("%.2e", r.Errors.CellErrors, r.Errors.CellsRead) })},
		{"uncorrectable" + modelled, "Reads of a wordline with more errors than can be corrected.", of(func(r *experiment.Result) string {
			if r.Errors.UncorrectableReads == nil {
				return ""
			}
			return strconv.FormatUint(*r.Errors.UncorrectableReads, 10)
		})},
		{"bits/cell error" + modelled, "Wrong data bits for each wrong cell, with no error correction.", of(func(r *experiment.Result) string {
			if r.Errors.ECC == nil || *r.Errors.ECC > 0 {
				return ""
			}
			return quotient("%.2f", r.Errors.DataBitErrors, r.Errors.CellErrors)
		})},
	}
}

func lowestStep(r *experiment.Result) (text string) {
	for step, levels := range r.StepDown.Levels {
		if step == 0 || r.StepDown.EraseBlocks[step] > 0 || r.StepDown.Programs[step] > 0 {
			text = fmt.Sprintf("%d levels", levels)
		}
	}
	return text
}

func gain(row, baseline Row) string {
	return number("%.2fx", row.LifetimeGain(baseline.Row)) + number(" ±%.2f", row.GainMargin(baseline.Row))
}

func number(format string, value *float64) string {
	if value == nil {
		return ""
	}
	return fmt.Sprintf(format, *value)
}

func significant(value *float64) string {
	if value == nil {
		return ""
	}
	if *value < 1 {
		return strconv.FormatFloat(*value, 'g', 3, 64)
	}
	return digits(*value)
}

func quotient(format string, over, under *uint64) string {
	if under == nil || *under == 0 {
		return ""
	}
	return fmt.Sprintf(format, float64(*over)/float64(*under))
}

func latency(microseconds *float64) string {
	if microseconds == nil {
		return ""
	}
	u := unitFor(*microseconds/1e6, timeUnits())
	return digits(*microseconds/1e6/u.size) + " " + u.name
}

func meanLatency(mean *float64, interval *[2]float64) string {
	if interval == nil || interval[1] <= 1.01**mean {
		return latency(mean)
	}
	return fmt.Sprintf("%s ±%.0f%%", latency(mean), 100*(interval[1] / *mean - 1))
}

func size[T int64 | uint64](bytes T) string { return humanize.IBytes(uint64(bytes)) }
