package blockdev

import (
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/internal/testkit"
)

// The figures are counted again here from the image alone, at each program and erase.
func TestFiguresMatchTheCells(t *testing.T) {
	for spec, levels := range map[string]int{"imbalance": 16, "womv": 32, "raw": 8} {
		const perBlock = 4
		r := newRig(t, mustCode(t, spec, levels), 8, perBlock, Policy{})
		g := r.chip.Geometry()
		var want Stats
		want.ICI.AdjacentDifferences, want.Programs.ByGeneration = make([]uint64, levels), make([]uint64, r.config.Code.Writes())
		spreads, programs, lows := map[int]int{}, map[int]int{}, map[int]int{}
		current := map[uint32]int{} // the wordline of each block
		var erasedSpread, erasedWordlines float64
		r.medium.changed = func(offset int64, length int) {
			slot := g.Offset(1) - g.Offset(0)
			w := int((offset - g.Offset(0)) / slot)
			if int64(length) > slot {
				want.Erases.Total++
				for i := w; i < w+perBlock; i++ {
					erasedSpread, erasedWordlines, programs[i] = erasedSpread+float64(spreads[i]), erasedWordlines+1, 0
				}
				return
			}
			cells, spare, _ := r.chip.Read(w)
			list := balance.Levels(cells, levels)
			high := slices.Max(list)
			lows[w], current[spare.Owner] = slices.Min(list), w
			spreads[w] = high - lows[w]
			want.Programs.Total++
			want.Programs.ByGeneration[programs[w]]++
			programs[w]++
			want.ICI.MaxWordlineImbalance = max(want.ICI.MaxWordlineImbalance, spreads[w])
			for i := 1; i < len(list); i++ {
				want.ICI.AdjacentDifferences[max(list[i]-list[i-1], list[i-1]-list[i])]++
			}
			for _, n := range current {
				if (n == w-1 || n == w+1) && n/perBlock == w/perBlock {
					want.ICI.MaxBitlineImbalance = max(want.ICI.MaxBitlineImbalance, high-lows[n])
				}
			}
		}
		const writes = 700
		r.overwrite(writes, r.capacityBlocks())

		got := r.Stats()
		p, largest := got.Programs, levels-1
		for want.ICI.AdjacentDifferences[largest] == 0 {
			largest--
		}
		if p.Total != want.Programs.Total || p.Fresh+p.InPlace+p.Reused != writes || p.Relocated != p.Total-writes || !slices.Equal(p.ByGeneration, want.Programs.ByGeneration) {
			t.Errorf("%s: programs %+v, want %+v", spec, p, want.Programs)
		}
		if got.ICI.MaxWordlineImbalance != want.ICI.MaxWordlineImbalance || got.ICI.MaxBitlineImbalance != want.ICI.MaxBitlineImbalance ||
			!slices.Equal(got.ICI.AdjacentDifferences, want.ICI.AdjacentDifferences) {
			t.Errorf("%s: interference %+v, want %+v", spec, got.ICI, want.ICI)
		}
		for name, pair := range map[string][2]float64{
			"erases":              {float64(got.Erases.Total), float64(want.Erases.Total)},
			"mean wear":           {got.Erases.Mean, float64(want.Erases.Total) / 8},
			"spread at erase":     {*got.Erases.MeanWordlineSpread, erasedSpread / erasedWordlines},
			"write amplification": {*got.WriteAmplification, float64(want.Programs.Total) / writes},
			"bits a cell erase":   {*got.BitsPerCellErase, writes * BlockSize * 8 / float64(int(want.Erases.Total)*g.BlockCells)},
			"worst BER":           {*got.ICI.WorstCaseBER, ici.DefaultModel().BER(levels, largest)},
		} {
			if math.Abs(pair[0]/pair[1]-1) > 1e-12 {
				t.Errorf("%s: %s is %v, want %v", spec, name, pair[0], pair[1])
			}
		}
	}
}

func TestResetKeepsWearAndLeavesRatiosNull(t *testing.T) {
	r := newRig(t, mustCode(t, "raw", 16), 5, 4, Policy{})
	r.overwrite(100, r.capacityBlocks())
	wear := r.Stats().Erases.Max
	r.ResetStats()
	s := r.Stats()
	text, err := json.Marshal(s)
	testkit.Must(t, err)
	_, counted, _ := strings.Cut(string(text), `"host"`)
	counted, _, _ = strings.Cut(counted, `"timing"`)
	if wear == 0 || s.Erases.Max != wear || s.Erases.Total != 0 || s.Host != (Host{}) || strings.Count(counted, "null") != 8 {
		t.Errorf("after a reset: %s", text)
	}
}

func TestTextAndMetricsHaveEveryKey(t *testing.T) {
	r := newRig(t, mustCode(t, "imbalance", 16), 5, 4, Policy{})
	r.write(0, 5000)
	s := r.Stats()
	for _, want := range []string{`host\.bytes_written +5000`, `code\.spec +imbalance:a=3`, `bits_per_cell_erase +null`, `programs\.by_generation +\[2,0,0,0,0,0,0,0,0\]`} {
		if !regexp.MustCompile("(?m)^" + want + "$").MatchString(s.Text()) {
			t.Errorf("no %s in\n%s", want, s.Text())
		}
	}
	metrics := s.Metrics()
	for _, f := range s.Figures() {
		if !regexp.MustCompile("(?m)^womfs_" + f.Key + "[ {]").MatchString(metrics) {
			t.Errorf("no metric for %s", f.Key)
		}
	}
	valid := regexp.MustCompile(`^(# HELP \w+ \S.*|# TYPE \w+ (gauge|counter)|\w+(\{\w+="[^"]+"\})? ([-+.e\d]+|NaN))\n$`)
	for line := range strings.Lines(metrics) {
		if !valid.MatchString(line) {
			t.Errorf("not Prometheus text: %q", line)
		}
	}
}
