package cli

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev"
)

// reading is the stats at one moment.
type reading struct {
	Time time.Time `json:"time"`
	blockdev.Stats
}

// watch prints a line at each interval, as iostat does, so the output reads well on a terminal and in a file.
func (f *statsFlags) watch(cmd *cobra.Command, read func() (blockdev.Stats, error)) error {
	interrupted, stop := signal.NotifyContext(cmd.Context(), syscall.SIGINT, syscall.SIGTERM)
	defer stop()
	out, ticks := cmd.OutOrStdout(), time.Tick(f.interval)
	var before reading
	for line := 0; ; line++ {
		stats, err := read()
		if err != nil {
			return err
		}
		now := reading{time.Now(), stats}
		switch {
		case f.asJSON:
			err = json.NewEncoder(out).Encode(now)
		case f.asCSV:
			err = printCSVLine(out, line, now)
		default:
			err = printRates(out, line, before, now)
		}
		if err != nil {
			return err
		}
		before = now
		select {
		case <-interrupted.Done():
			return nil
		case <-ticks:
		}
	}
}

// printCSVLine puts the header before line 0. A null is an empty cell.
func printCSVLine(out io.Writer, line int, r reading) error {
	keys := []string{"time"}
	values := []string{r.Time.Format(time.RFC3339Nano)}
	for _, f := range r.Figures() {
		keys = append(keys, f.Key)
		values = append(values, strings.TrimPrefix(f.Value, "null"))
	}
	records := [][]string{keys, values}
	return csv.NewWriter(out).WriteAll(records[min(line, 1):])
}

func printRates(out io.Writer, line int, before, s reading) error {
	const headerEvery = 20
	const columns = "%-8s %11s %10s %9s %9s %7s %10s %8s %9s %9s%s\n"
	// The first line, and a line after a reset, have nothing to take rates from.
	if line == 0 || s.Programs.Total < before.Programs.Total || s.Host.BytesRead < before.Host.BytesRead || s.Host.BytesWritten < before.Host.BytesWritten {
		before = s
	}
	timed := s.Timing.Seconds != nil
	if line == 0 && timed {
		fmt.Fprintln(out, "* is modelled: the mean latency and its 99th percentile, since the mount or the last reset")
	}
	if line%headerEvery == 0 {
		fmt.Fprintf(out, columns, "time", "write MiB/s", "read MiB/s", "erases/s", "in place", "WA now", "erases", "WA", "imbalance", "used",
			latencies(timed, "write µs*", "p99*", "read µs*", "p99*"))
	}
	seconds := s.Time.Sub(before.Time).Seconds()
	programs := float64(s.Programs.Total - before.Programs.Total)
	written := float64(s.Host.BytesWritten - before.Host.BytesWritten)
	_, err := fmt.Fprintf(out, columns, s.Time.Format(time.TimeOnly),
		quotient("%.1f", written/(1<<20), seconds),
		quotient("%.1f", float64(s.Host.BytesRead-before.Host.BytesRead)/(1<<20), seconds),
		quotient("%.1f", float64(s.Erases.Total-before.Erases.Total), seconds),
		quotient("%.0f%%", 100*float64(s.Programs.InPlace-before.Programs.InPlace), programs),
		quotient("%.3f", programs*blockdev.BlockSize, written),
		fmt.Sprint(s.Erases.Total),
		quotient("%.3f", float64(s.Programs.Total)*blockdev.BlockSize, float64(s.Host.BytesWritten)),
		fmt.Sprint(s.ICI.MaxWordlineImbalance),
		quotient("%.0f%%", 100*float64(s.Device.UsedBytes), float64(s.Device.CapacityBytes)),
		latencies(timed, micros(s.Timing.Write.Mean), micros(s.Timing.Write.P99), micros(s.Timing.Read.Mean), micros(s.Timing.Read.P99)))
	return err
}

func quotient(format string, over, under float64) string {
	if under == 0 {
		return "-"
	}
	return fmt.Sprintf(format, over/under)
}

// latencies returns the columns of the timing model, if the model is on.
func latencies(timed bool, columns ...string) (text string) {
	for i := 0; timed && i < len(columns); i++ {
		text += fmt.Sprintf(" %9s", columns[i])
	}
	return text
}

func micros(latency *float64) string {
	if latency == nil {
		return "-"
	}
	return fmt.Sprintf("%.0f", *latency)
}
