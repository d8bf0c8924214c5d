package integration

import (
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestAVolumeStepsDownUnderFioAndKeepsItsFilesAndItsCapacity(t *testing.T) {
	testkit.Slow(t)
	const keep = "--filename=kept --size=128k --rw=write --bs=64k --verify=crc32c"
	const churn = "--filename=churned --size=256k --rw=randwrite --direct=1 --verify=crc32c"
	watch := strings.Fields("-o step_down,endurance=1,rating=slc=1000,rating=mlc=10,wear_gap=2 --errors --wear-spread=10")
	v := newVolumeInMemory(t, "--size=512k", "--spare=30", "--erase-block=256k", "--code=trellis:bits=1").mount(watch...)
	capacity := v.stats().Device.CapacityBytes
	v.fio(keep + " --end_fsync=1")
	for round := 0; v.inspect("kept", 0).Mode != "pslc"; round++ {
		if round > 100 {
			t.Fatalf("the blocks are at %v", v.stats().StepDown.EraseBlocks)
		}
		v.fio(churn + " --loops=50 --end_fsync=1")
		before := v.stats().StepDown.EraseBlocks
		v.kill()
		after := v.mount(watch...).stats().StepDown.EraseBlocks
		if !slices.Equal(before, after) {
			t.Fatalf("a kill took the blocks from %v to %v", before, after)
		}
		v.fio(keep + " --verify_only")
	}
	v.remount() // with no model, a block keeps its step
	s := v.stats()
	if s.Device.CapacityBytes != capacity || slices.Min(s.StepDown.Programs) == 0 || s.Wear.RetiredBlocks != nil {
		t.Error(s.Text())
	}
	v.fio(churn + " --loops=10")
	v.fio(keep + " --verify_only")
}
