package blockdev

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

// A volume records only the number of a block's step, so these lists must never change.
func TestTheStepsOfEachCode(t *testing.T) {
	for chip, want := range map[string]string{
		"16 trellis:bits=1": "8:14 4:5 2:1", "16 trellis": "8:6 4:2", "16 trellis:bits=2": "8:2 4:1", "32 trellis:bits=1": "16:32 8:14 4:5 2:1",
		"16 imbalance": "8:4 4:1", "12 imbalance": "8:4 4:1", "16 womv": "8:2 4:1", "16 womv:k=1": "8:7 4:3 2:1", "16 stack": "8:3 4:1",
		"16 lattice:d=3": "8:1", "16 raw+trellis:levels=8": "4:2", "16 raw": "", "16 pmlc": "", "16 raw+pslc": "", "16 lattice": "",
	} {
		var levels int
		var spec string
		_, err := fmt.Sscan(chip, &levels, &spec)
		testkit.Must(t, err)
		var got []string
		for _, step := range Steps(mustCode(t, spec, levels)) {
			got = append(got, fmt.Sprintf("%d:%d", step.Levels(), step.Writes()))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s steps through the levels and writes %v, want %s", chip, got, want)
		}
	}
}

// agedDevice starts with so much wear, and has had one block written.
func agedDevice(t *testing.T, spec string, age float64) (*Device, []byte) {
	t.Helper()
	code := mustCode(t, spec, 16)
	g, capacity, err := Plan(code, Size{Usable: 1 << 20, SparePercent: 10})
	testkit.Must(t, err)
	config := Config{Code: code, Capacity: capacity, Policy: Policy{StepDown: true}}
	config.Wear, err = wear.New(wear.Params{Endurance: wear.Rated, ECC: wear.DefaultECC, Age: age, Errors: true}, g)
	testkit.Must(t, err)
	times, err := timing.Preset("qlc")
	testkit.Must(t, err)
	config.Timing, err = timing.New(times, g)
	testkit.Must(t, err)
	chip, err := nand.NewInMemory(g)
	testkit.Must(t, err)
	d, err := New(chip, config)
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, d.Close()) })
	data := testkit.Noise(1, BlockSize)
	_, err = d.WriteAt(data, 0)
	testkit.Must(t, err)
	return d, data
}

func TestAnAgedBlockStartsOnLevelsThatItCanStillHoldAndHasTheirFigures(t *testing.T) {
	const us = float64(time.Microsecond)
	for _, c := range []struct {
		spec    string
		age     float64
		mode    string
		levels  int
		program float64 // of its cell type, in µs, with the transfer
	}{
		{"trellis:bits=1", 0, "trellis:bits=1", 16, 4854.1},
		{"trellis:bits=1", 2500, "trellis:bits=1:levels=8", 8, 2940.1},
		{"trellis:bits=1", 40000, "pslc", 2, 213.1},
		{"imbalance", 9000, "pmlc", 4, 1588.1},
	} {
		d, data := agedDevice(t, c.spec, c.age)
		line, err := d.Inspect(0)
		testkit.Must(t, err)
		got := make([]byte, BlockSize)
		_, err = d.ReadAt(got, 0)
		if err != nil || !bytes.Equal(got, data) || line.Mode != c.mode || slices.Max(line.Levels) >= c.levels || len(d.Check(false)) > 0 {
			t.Errorf("%+v is in %s: %v", c, line.Mode, err)
		}
		s, cells := d.Stats(), float64(len(line.Levels))
		var rate float64
		for difference, count := range s.ICI.AdjacentDifferences[:c.levels] {
			rate += ici.DefaultModel().InMode(16, c.levels).BER(c.levels, difference) * float64(count) / (cells - 1)
		}
		program := c.program * cells / float64(nand.Geometry{Levels: c.levels}.RawCells())
		if math.Abs(*s.ICI.MeanBER/rate-1) > 1e-9 || math.Abs(*s.Timing.Write.Mean-program) > 2/us || float64(*s.Errors.CellsRead) != cells {
			t.Errorf("%+v: want an error rate of %v and a write of %v µs in\n%s", c, rate, program, s.Text())
		}
	}
}

func TestABitlineLimitMustAllowTheStepsThatBlocksHaveTaken(t *testing.T) {
	d, _ := agedDevice(t, "imbalance", 9000)
	records := d.Checkpoint(true).Records
	config := Config{Code: d.config.Code, Capacity: d.config.Capacity, Policy: Policy{BitlineLimit: 2}}
	_, err := Restore(d.chip, config, func(load func(Record) error) (err error) {
		for _, r := range records {
			err = errors.Join(err, load(r))
		}
		return err
	})
	if err == nil || !strings.Contains(err.Error(), "stepped down to 4 levels") {
		t.Error(err)
	}
}
