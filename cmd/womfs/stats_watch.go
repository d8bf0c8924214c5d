package main

import (
	"encoding/json"
	"fmt"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev"
)

// watch prints a line at each interval, as iostat does, so it reads well on a terminal and in a file.
func watch(cmd *cobra.Command, read func() (blockdev.Stats, error), interval time.Duration, asJSON bool) error {
	const headerEvery = 20
	const columns = "%-8s %11s %10s %9s %9s %7s %10s %8s %9s %9s%s\n"
	interrupted, stop := signal.NotifyContext(cmd.Context(), syscall.SIGINT, syscall.SIGTERM)
	defer stop()
	out, ticks := cmd.OutOrStdout(), time.Tick(interval)
	var before blockdev.Stats
	var then time.Time
	for line := 0; ; line++ {
		s, err := read()
		if err != nil {
			return err
		}
		now := time.Now()
		// The first line, and one after a reset, have nothing to take rates from.
		if line == 0 || s.Programs.Total < before.Programs.Total || s.Host.BytesRead < before.Host.BytesRead || s.Host.BytesWritten < before.Host.BytesWritten {
			before, then = s, now
		}
		timed := s.Timing.Seconds != nil
		if asJSON {
			err = json.NewEncoder(out).Encode(s)
		} else {
			if line == 0 && timed {
				fmt.Fprintln(out, "* is modelled: the mean latency and its 99th percentile, since the mount or the last reset")
			}
			if line%headerEvery == 0 {
				fmt.Fprintf(out, columns, "time", "write MiB/s", "read MiB/s", "erases/s", "in place", "WA now", "erases", "WA", "imbalance", "used",
					latencies(timed, "write µs*", "p99*", "read µs*", "p99*"))
			}
			seconds := now.Sub(then).Seconds()
			programs := float64(s.Programs.Total - before.Programs.Total)
			written := float64(s.Host.BytesWritten - before.Host.BytesWritten)
			_, err = fmt.Fprintf(out, columns, now.Format(time.TimeOnly),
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
		}
		if err != nil {
			return err
		}
		before, then = s, now
		select {
		case <-interrupted.Done():
			return nil
		case <-ticks:
		}
	}
}

func quotient(format string, over, under float64) string {
	if under == 0 {
		return "-"
	}
	return fmt.Sprintf(format, over/under)
}

// latencies returns the columns of the timing model, if that is on.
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
