package report

import (
	"strings"

	"github.com/womfs/womfs/blockdev/experiment"
)

func (c Comparison) eraseSweeps() []sweepFigure {
	against := c.baselineName()
	return []sweepFigure{{
		key: "erase_reduction",
		figure: figure{name: "erase-reduction", title: "Erase reduction", y: axis{label: "erase reduction"},
			caption: "The cells erased for each byte written by " + against + ", over each row's. Where the modes differ in levels, a second line counts only the erases on the most."},
		value: func(row Row) (*float64, *[2]float64) {
			reduction := row.EraseReduction(c.baseline(row).Row)
			return reduction, within(reduction, row.ReductionMargin(c.baseline(row).Row))
		},
		modeValue: func(row Row, m mode) *float64 {
			if m.hot {
				return nil
			}
			return denseReduction(row.Row, c.baseline(row).Row)
		},
	}, {
		key:    "erases.total",
		figure: figure{name: "erases", title: "Erases", y: axis{label: "block erases a pass"}, ownRanges: true, caption: "The erases that one pass of the load causes, in a row that did not wear out. Modes on different levels also have a line each."},
		value: func(row Row) (*float64, *[2]float64) {
			erases := erasesAPass(row.Result)
			return erases, within(erases, times(erases, row.Result.Margin()))
		},
		modeValue: func(row Row, m mode) *float64 {
			return times(erasesAPass(row.Result), new(float64(m.erases)/float64(max(row.Result.Erases.Total, 1))))
		},
	}, {
		key: "write_amplification",
		figure: figure{name: "amplification", title: "Write amplification", y: axis{label: "write amplification", floor: 1},
			caption: "Bytes programmed for each byte written. A row that relocated takes the relative interval of its erases, which errs on the wide side."},
		value: func(row Row) (*float64, *[2]float64) {
			amplification := row.Result.WriteAmplification
			if row.Result.Programs.Relocated == 0 {
				return amplification, nil
			}
			interval := within(amplification, times(amplification, row.Result.Margin()))
			if interval != nil {
				interval[0] = max(interval[0], *row.Result.PartialAmplification) // the amplification by parts is the same in every pass
			}
			return amplification, interval
		},
	}, {
		key: "fs_amplification",
		figure: figure{name: "fs-amplification", title: "Filesystem amplification", y: axis{label: "filesystem amplification", floor: 1},
			caption: "The bytes that the filesystem sent to the chip, over those of its file data. It is the same on any chip."},
		value: func(row Row) (*float64, *[2]float64) { return row.Result.Run.FSAmplification, nil },
	}, {
		key:    "bits_per_cell_erase",
		figure: figure{name: "bits", title: "Bits a cell an erase", y: axis{label: "bits written a cell erased"}, caption: "Higher is fewer erases for the same bytes."},
		value: func(row Row) (*float64, *[2]float64) {
			bits := row.Result.BitsPerCellErase
			return bits, within(bits, times(bits, row.Result.Margin()))
		},
	}}
}

// ratedSweep is plotted only for a study that asks for the figure.
func (c Comparison) ratedSweep() sweepFigure {
	return sweepFigure{
		key: "wear_reduction",
		figure: figure{name: "wear-reduction", title: "Wear reduction", modelled: c.hasFewerLevels(), y: axis{label: "wear reduction"},
			caption: "The erase reduction against " + c.baselineName() + ", if an erase on fewer levels counts for less, by the usual ratings, as under --pseudo-wear damage. For a row with no such erases it is counted."},
		value: func(row Row) (*float64, *[2]float64) {
			reduction := wearReduction(row.Row, c.baseline(row).Row)
			return reduction, within(reduction, wearMargin(row.Row, c.baseline(row).Row))
		},
	}
}

func hotSweeps() []sweepFigure {
	return []sweepFigure{{
		key:    "hot.write_share",
		figure: figure{name: "hot-share", title: "Writes in the hot mode", y: axis{label: "writes in the hot mode (%)"}, caption: "Their share of the programs for the host."},
		value:  func(row Row) (*float64, *[2]float64) { return times(row.Result.Hot.WriteShare, new(100.0)), nil },
	}}
}

func cellSweeps() []sweepFigure {
	levels := func(value func(*experiment.Result) int) func(Row) (*float64, *[2]float64) {
		return func(row Row) (*float64, *[2]float64) {
			if row.Result.Device.Counting {
				return nil, nil
			}
			return new(float64(value(row.Result))), nil
		}
	}
	return []sweepFigure{{
		key:    "ici.max_wordline_imbalance",
		figure: figure{name: "wordline-imbalance", title: "Wordline imbalance", y: axis{label: "wordline imbalance (levels)"}, caption: "The most levels between two cells of one wordline, in any mode."},
		value:  levels(func(r *experiment.Result) int { return r.ICI.MaxWordlineImbalance }),
	}, {
		key: "ici.max_bitline_imbalance",
		figure: figure{name: "bitline-imbalance", title: "Bitline imbalance", y: axis{label: "bitline imbalance (levels)"},
			caption: "The most levels by which a program rose above a live wordline beside it."},
		value: levels(func(r *experiment.Result) int { return r.ICI.MaxBitlineImbalance }),
	}, {
		key: "ici.max_bitline_rise",
		figure: figure{name: "bitline-rise", title: "Bitline rise", y: axis{label: "bitline rise (levels)"},
			caption: "The most levels by which a wordline rose since a live one beside it was programmed, in any mode."},
		value: levels(func(r *experiment.Result) int { return r.ICI.MaxBitlineRise }),
	}, {
		key: "ici.worst_case_ber",
		figure: figure{name: "ber", title: "Worst bit error rate", modelled: true, y: axis{label: "worst bit error rate", logarithmic: true},
			caption: "The rate of a new chip at the largest difference between neighbouring cells, and with --ici-bitline at the largest rise, in any mode." + leastRateNote},
		value: func(row Row) (*float64, *[2]float64) { return row.Result.ICI.WorstCaseBER, nil },
	}}
}

func timeSweeps() []sweepFigure {
	latency := func(key, name, title, caption string, of func(*experiment.Result) (*float64, *[2]float64)) sweepFigure {
		return sweepFigure{
			key:    key,
			figure: figure{name: name, title: title, modelled: true, y: axis{label: strings.ToLower(title), units: timeUnits()}, caption: caption},
			value: func(row Row) (*float64, *[2]float64) {
				microseconds, interval := of(row.Result)
				if interval != nil {
					interval = &[2]float64{interval[0] / 1e6, interval[1] / 1e6}
				}
				return times(microseconds, new(1e-6)), interval
			},
		}
	}
	return []sweepFigure{
		{
			key: "timing.bytes_per_second",
			figure: figure{name: "throughput", title: "Throughput", modelled: true, y: axis{label: "throughput", units: rateUnits()},
				caption: "Bytes read and written over the modelled time."},
			value: func(row Row) (*float64, *[2]float64) { return row.Result.Timing.BytesPerSecond, nil },
		},
		latency("timing.write_us.mean", "write-mean", "Mean write latency", "From a write's arrival to its end.",
			func(r *experiment.Result) (*float64, *[2]float64) {
				return r.Timing.Write.Mean, r.Run.WriteMeanInterval
			}),
		latency("timing.write_us.p999", "write-p999", "Write p99.9", "The latency that one write in a thousand exceeds.",
			func(r *experiment.Result) (*float64, *[2]float64) { return r.Timing.Write.P999, nil }),
		latency("timing.read_us.mean", "read-mean", "Mean read latency", "From a read's arrival to its end.",
			func(r *experiment.Result) (*float64, *[2]float64) { return r.Timing.Read.Mean, r.Run.ReadMeanInterval }),
		latency("timing.read_us.p99", "read-p99", "Read p99", "The latency that one read in a hundred exceeds.",
			func(r *experiment.Result) (*float64, *[2]float64) { return r.Timing.Read.P99, nil }),
		latency("timing.read_us.p999", "read-p999", "Read p99.9", "The latency that one read in a thousand exceeds.",
			func(r *experiment.Result) (*float64, *[2]float64) { return r.Timing.Read.P999, nil }),
	}
}

func (c Comparison) wearSweeps() []sweepFigure {
	against := c.baselineName()
	return []sweepFigure{{
		key: "lifetime_gain",
		figure: figure{name: "lifetime-gain", title: "Lifetime gain", modelled: true, y: axis{label: "lifetime gain"},
			caption: "The bytes that each cell took until the chip wore out, over those of " + against + "."},
		value: func(row Row) (*float64, *[2]float64) {
			gain := row.LifetimeGain(c.baseline(row).Row)
			return gain, within(gain, row.GainMargin(c.baseline(row).Row))
		},
	}, {
		key: "lifetime.drive_writes",
		figure: figure{name: "drive-writes", title: "Drive writes", modelled: true, y: axis{label: "drive writes"},
			caption: "The bytes written until the chip wore out, over the row's usable capacity."},
		value: func(row Row) (*float64, *[2]float64) { return driveWrites(row.Result) },
	}, {
		key:    "cell_error_rate",
		figure: figure{name: "cell-errors", title: "Cell errors", modelled: true, y: axis{label: "share of cells read wrong"}, caption: "Drawn on each read."},
		value: func(row Row) (*float64, *[2]float64) {
			e := row.Result.Errors
			if e.CellsRead == nil || *e.CellsRead == 0 {
				return nil, nil
			}
			return new(float64(*e.CellErrors) / float64(*e.CellsRead)), nil
		},
	}}
}

// driveWrites is the mean and its interval, if there were several seeds.
func driveWrites(r *experiment.Result) (*float64, *[2]float64) {
	if r.Run.LifetimeMean == nil {
		return r.Lifetime.DriveWrites, nil
	}
	capacity, interval := float64(r.Device.CapacityBytes), r.Run.LifetimeInterval
	return new(*r.Run.LifetimeMean / capacity), &[2]float64{interval[0] / capacity, interval[1] / capacity}
}

// erasesAPass is nil for a run that ended within a pass, as when the chip wore out.
func erasesAPass(r *experiment.Result) *float64 {
	if r.Run.Passes == 0 || r.Lifetime.BytesWritten != nil || r.Host.BytesWritten == 0 {
		return nil
	}
	return new(float64(r.Erases.Total) / float64(r.Run.Passes))
}

// within returns the interval of a value that cannot be negative, or nil without a margin.
func within(value, margin *float64) *[2]float64 {
	if value == nil || margin == nil {
		return nil
	}
	return &[2]float64{max(*value-*margin, 0), *value + *margin}
}

func times(a, b *float64) *float64 {
	if a == nil || b == nil {
		return nil
	}
	return new(*a * *b)
}
