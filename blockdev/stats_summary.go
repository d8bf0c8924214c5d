package blockdev

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
)

// Summary returns the few figures that most people want, rounded and in words. The text is for people: a program should take the keys.
func (s *Stats) Summary() string {
	var text strings.Builder
	line := func(name, value string) { fmt.Fprintf(&text, "%-28s  %s\n", name, value) }
	size := humanize.IBytes
	line("code", fmt.Sprintf("%s, on %d levels", s.Code.Spec, s.Device.Levels))
	if s.Policy.Scheme != "" && s.Policy.Scheme != DefaultScheme { // a mount of an earlier release names no scheme
		line("scheme", fmt.Sprintf("%s, overruled %s times", s.Policy.Scheme, humanize.Comma(int64(s.Policy.Overruled))))
	}
	if s.Policy.Handles != nil {
		line("hints", fmt.Sprintf("%d handles, with %s isolation", *s.Policy.Handles, *s.Policy.Isolation))
	}
	line("used", fmt.Sprintf("%s of %s", size(uint64(s.Device.UsedBytes)), size(uint64(s.Device.CapacityBytes))))
	line("written", size(s.Host.BytesWritten))
	if unmerged := s.Writeback.UnmergedBytes; unmerged != nil && *unmerged > 0 {
		line("  ext4 would have merged", size(*unmerged))
	}
	line("read", size(s.Host.BytesRead))
	line("rewritten in place", rounded("%.0f%% of the programs", ratio(100*float64(s.Programs.InPlace), float64(s.Programs.Total))))
	if hot := s.Hot; hot.Levels != nil {
		line("in the hot mode", fmt.Sprintf("%s in %d erase blocks", size(uint64(*hot.DataBytes)), *hot.EraseBlocks))
		line("written in the hot mode", rounded("%.0f%%", ratio(100*float64(*hot.Programs), float64(s.Programs.Total-s.Programs.Relocated))))
	}
	line("write amplification", s.amplificationText())
	if !s.Device.Counting {
		line("wordline imbalance", fmt.Sprintf("%d levels at most", s.ICI.MaxWordlineImbalance))
		line("bitline imbalance", fmt.Sprintf("%d levels at most", s.ICI.MaxBitlineImbalance))
		line("bitline rise", riseText(s.ICI.MaxBitlineRise, s.ICI.MeanBitlineRise))
		if hot := s.Hot.ICI; hot.MaxBitlineRise != nil {
			line("  in the hot mode", riseText(*hot.MaxBitlineRise, hot.MeanBitlineRise))
		}
		line("bit error rate, modelled", rounded("%.1e at worst", s.ICI.WorstCaseBER))
	}
	if t := s.Timing; t.ProgramModel != nil {
		line("write latency, modelled", rounded("mean %.0f µs", t.Write.Mean))
		line("read latency, modelled", rounded("mean %.0f µs", t.Read.Mean))
	}
	if w := s.Wear; w.Endurance != nil {
		line("wear, modelled", fmt.Sprintf("mean %.1f cycles, with an endurance of %d", *w.Mean, *w.Endurance))
	}
	for step, blocks := range s.StepDown.EraseBlocks {
		line(fmt.Sprintf("  on %d levels", s.StepDown.Levels[step]), fmt.Sprintf("%d erase blocks", blocks))
	}
	if s.Recovery.Crashes > 0 {
		line("crashes", fmt.Sprintf("%d, so the counts are lower bounds", s.Recovery.Crashes))
	}
	line("bits a cell an erase", rounded("%.2f", s.BitsPerCellErase))
	line("erases", humanize.Comma(int64(s.Erases.Total)))
	if hot := s.Hot; hot.Levels != nil && *hot.Levels != s.Code.Levels {
		line(fmt.Sprintf("  on %d levels", s.Code.Levels), humanize.Comma(int64(s.Erases.Total-*hot.Erases)))
		line(fmt.Sprintf("  on %d levels", *hot.Levels), humanize.Comma(int64(*hot.Erases)))
	}
	return text.String()
}

func (s *Stats) amplificationText() string {
	if s.WriteAmplification == nil {
		return "-"
	}
	return fmt.Sprintf("%.2f (%s by parts of blocks, %s by relocation)", *s.WriteAmplification, rounded("%.2f", s.PartialAmplification), rounded("%.2f", s.RelocationAmplification))
}

func riseText(most int, mean *float64) string {
	if mean == nil {
		return "-"
	}
	return fmt.Sprintf("%d levels at most from one side, and a mean of %.1f from both", most, *mean)
}

func rounded(format string, value *float64) string {
	if value == nil {
		return "-"
	}
	return fmt.Sprintf(format, *value)
}
