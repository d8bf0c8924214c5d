package blockdev

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
	"github.com/womfs/womfs/internal/testkit"
)

func smallChip(t *testing.T) (nand.Geometry, Config) {
	t.Helper()
	code := mustCode(t, "womv", 16)
	g, capacity, err := Plan(code, Size{Usable: 2 << 20, SparePercent: 20, EraseBlock: 64 << 10})
	testkit.Must(t, err)
	return g, Config{Code: code, Capacity: capacity, CallerCounts: true}
}

func TestCountingPlacesAsADeviceDoesAtAnyLength(t *testing.T) {
	g, config := smallChip(t)
	counting, err := NewCounting(g, config)
	testkit.Must(t, err)
	chip, err := nand.NewInMemory(g)
	testkit.Must(t, err)
	device, err := New(chip, config)
	testkit.Must(t, err)
	random, data := rand.New(rand.NewPCG(1, 1)), make([]byte, config.Capacity)
	for range 400 {
		offset := random.Int64N(config.Capacity)
		length := random.Int64N(1 + min(config.Capacity-offset, 1<<random.IntN(23)))
		if random.IntN(8) == 0 {
			testkit.Must(t, counting.Trim(offset, length))
			testkit.Must(t, device.Trim(offset, length))
			continue
		}
		testkit.Must(t, counting.Write(nil, offset, length))
		_, err := device.WriteAt(data[:length], offset)
		testkit.Must(t, err)
	}
	got, want := counting.Stats(), device.Stats()
	if !reflect.DeepEqual(got.Programs, want.Programs) || !reflect.DeepEqual(counting.Wear(), device.Wear()) || want.Programs.Relocated == 0 {
		t.Errorf("%+v, and with cells %+v", got.Programs, want.Programs)
	}
	testkit.Must(t, device.Close())
}

func TestCountingRefusesWhatNeedsCellsOrLiesOutside(t *testing.T) {
	g, config := smallChip(t)
	wearing, pulsed := config, config
	var err error
	wearing.Wear, err = wear.New(wear.Params{Endurance: 10, Errors: true}, g)
	testkit.Must(t, err)
	pulsed.Timing, err = timing.New(timing.Params{Program: 1, Pulses: true}, g)
	testkit.Must(t, err)
	for _, c := range []Config{wearing, pulsed} {
		if _, err := NewCounting(g, c); err == nil {
			t.Errorf("%+v was taken", c)
		}
	}
	d, err := NewCounting(g, config)
	testkit.Must(t, err)
	if d.Write(nil, config.Capacity, 1) == nil || d.Read(nil, -1, 1) == nil || d.Trim(0, config.Capacity+1) == nil {
		t.Error("a range outside the device was taken")
	}
}
