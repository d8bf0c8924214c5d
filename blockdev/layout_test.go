package blockdev

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestOneRawSizeGivesEveryCodeTheSameCells(t *testing.T) {
	for _, c := range []struct {
		spec                        string
		levels, mebibytes, perBlock int
	}{{"imbalance", 16, 256, 96}, {"raw", 16, 256, 256}, {"womv", 16, 256, 128}, {"imbalance", 8, 192, 96}, {"raw", 8, 192, 192}, {"raw", 32, 320, 320}} {
		g, capacity, err := Plan(mustCode(t, c.spec, c.levels), Size{Raw: int64(c.mebibytes) << 20, SparePercent: 10})
		if err != nil || g.Blocks != 256 || g.Wordlines() != c.perBlock || RawBytes(g) != int64(c.mebibytes)<<20 || capacity != int64(256*c.perBlock*9/10)*BlockSize {
			t.Errorf("%+v: %+v holding %d bytes: %v", c, g, capacity, err)
		}
	}
}

func TestPlanGivesTheLeastChipThatHoldsTheSize(t *testing.T) {
	code := mustCode(t, "imbalance", 16)
	rapid.Check(t, func(t *rapid.T) {
		size := Size{Usable: rapid.Int64Range(BlockSize, 512<<30).Draw(t, "usable"), SparePercent: rapid.Float64Range(0.01, maxSpare).Draw(t, "spare")}
		g, capacity, err := Plan(code, size)
		if err != nil || capacity < size.Usable || capacity >= size.Usable+BlockSize || capacity > mostCapacity(g) || g.Blocks*g.Wordlines() > math.MaxInt32 {
			t.Fatalf("%+v holding %d bytes: %v", g, capacity, err)
		}
		g.Blocks--
		if _, less, err := Plan(code, Size{Raw: RawBytes(g), SparePercent: size.SparePercent}); err == nil && less >= capacity {
			t.Fatalf("%d blocks would do", g.Blocks)
		}
	})
}

func TestAnEraseBlockIsTheSameCellsForEveryCode(t *testing.T) {
	for _, levels := range []int{4, 8, 16, 32} {
		for _, bytes := range []int64{64 << 10, 100 << 10, 4 << 20, 64 << 20} {
			size := Size{Raw: 1 << 30, SparePercent: 10, EraseBlock: bytes, Channels: 2, Dies: 1}
			raw, _, err := Plan(mustCode(t, "raw", levels), size)
			coded, _, codedErr := Plan(mustCode(t, "imbalance", levels), size)
			if err != nil || codedErr != nil || int64(raw.Wordlines())*BlockSize != bytes || coded.BlockCells != raw.BlockCells || coded.Blocks != raw.Blocks || raw.Blocks%2 != 0 {
				t.Errorf("%d levels, %d bytes: %+v, %+v: %v, %v", levels, bytes, raw, coded, err, codedErr)
			}
		}
	}
	usual, _, _ := Plan(mustCode(t, "imbalance", 16), Size{Raw: 1 << 30, SparePercent: 10})
	if asked, _, err := Plan(mustCode(t, "imbalance", 16), Size{Raw: 1 << 30, SparePercent: 10, EraseBlock: 1 << 20, Channels: 1, Dies: 1}); asked != usual {
		t.Errorf("asking for the defaults gives %+v: %v", asked, err)
	}
}

func TestPlanRefusesImpossibleSizes(t *testing.T) {
	code := mustCode(t, "imbalance", 16)
	for _, size := range []Size{
		{SparePercent: 10}, {Usable: -4096, SparePercent: 10}, {Usable: 100, SparePercent: 10}, {Usable: maxCapacity + 1, SparePercent: 10},
		{Raw: 3 << 20, SparePercent: 10}, {Usable: 1 << 20, Raw: 1 << 30, SparePercent: 10},
		{Usable: maxCapacity, SparePercent: 90}, {Raw: 8 << 20, SparePercent: 10, Dies: 4}, {Raw: 1 << 30, SparePercent: 10, Dies: -1},
		{Raw: 1 << 30, SparePercent: 10, EraseBlock: 4096}, {Raw: 1 << 30, SparePercent: 10, EraseBlock: 1<<20 + 1},
		{Usable: 1 << 20}, {Usable: 1 << 20, SparePercent: 100}, {Usable: 1 << 20, SparePercent: math.NaN()},
	} {
		if _, _, err := Plan(code, size); err == nil {
			t.Errorf("%+v was taken", size)
		}
	}
}
