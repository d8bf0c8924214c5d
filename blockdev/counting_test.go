package blockdev

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
)

func smallChip(t *testing.T) (nand.Geometry, Config) {
	t.Helper()
	code := mustCode(t, "womv", 16)
	g, capacity, err := Plan(code, Size{Usable: 2 << 20, SparePercent: 20, EraseBlock: 64 << 10})
	must(t, err)
	return g, Config{Code: code, Capacity: capacity, CallerCounts: true}
}

func TestCountingPlacesAsADeviceDoesAtAnyLength(t *testing.T) {
	g, config := smallChip(t)
	counting, err := NewCounting(g, config)
	must(t, err)
	chip, err := nand.NewInMemory(g)
	must(t, err)
	device, err := New(chip, config)
	must(t, err)
	random, data := rand.New(rand.NewPCG(1, 1)), make([]byte, config.Capacity)
	for range 400 {
		offset := random.Int64N(config.Capacity)
		length := random.Int64N(1 + min(config.Capacity-offset, 1<<random.IntN(23)))
		if random.IntN(8) == 0 {
			must(t, counting.Trim(offset, length))
			must(t, device.Trim(offset, length))
			continue
		}
		must(t, counting.Write(nil, offset, length))
		_, err := device.WriteAt(data[:length], offset)
		must(t, err)
	}
	got, want := counting.Stats(), device.Stats()
	if !reflect.DeepEqual(got.Programs, want.Programs) || !reflect.DeepEqual(counting.Wear(), device.Wear()) || want.Programs.Relocated == 0 {
		t.Errorf("%+v, and with cells %+v", got.Programs, want.Programs)
	}
	must(t, device.Close())
}

func TestCountingRefusesWhatNeedsCellsOrLiesOutside(t *testing.T) {
	g, config := smallChip(t)
	limited, wearing, pulsed := config, config, config
	limited.Policy.BitlineLimit = 6
	var err error
	wearing.Wear, err = wear.New(wear.Params{Endurance: 10}, g)
	must(t, err)
	pulsed.Timing, err = timing.New(timing.Params{Program: 1, Pulses: true}, g)
	must(t, err)
	for _, c := range []Config{limited, wearing, pulsed} {
		if _, err := NewCounting(g, c); err == nil {
			t.Errorf("%+v was taken", c)
		}
	}
	d, err := NewCounting(g, config)
	must(t, err)
	if d.Write(nil, config.Capacity, 1) == nil || d.Read(nil, -1, 1) == nil || d.Trim(0, config.Capacity+1) == nil {
		t.Error("a range outside the device was taken")
	}
}
