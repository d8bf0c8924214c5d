package schemes

import (
	"math"
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
)

func testShape() placement.Shape {
	return placement.Shape{Capacity: 9000, EraseBlocks: 160, Dies: 1, Wordlines: 64, HotWordlines: 24, Writes: 14}
}

// spend reviews some periods, in each of which the chip has spent so many times as much as its twin.
func (b *backoff) spend(periods int, times, held float64) {
	twin := float64(b.shape.EraseBlocks*b.shape.Wordlines) / periodsAChip
	for range periods {
		b.review(tally{spent: times * twin}, tally{spent: twin}, held, 0, 0)
	}
}

func TestSavingsCarryALoadThroughABadMomentButNotALastingLoss(t *testing.T) {
	b := newBackoff(testShape())
	b.spend(100, 0.5, 1000)
	b.spend(8, 2, 1000)
	if !math.IsInf(b.mayHold(), 1) {
		t.Errorf("a limit of %v after a bad moment", b.mayHold())
	}
	b.spend(2, 2, 1000)
	if b.mayHold() < 500 || b.mayHold() > 550 {
		t.Errorf("a limit of %v after a lasting loss", b.mayHold())
	}
}

func TestASmallHotModeThatLosesClosesAndIsTriedEverMoreRarely(t *testing.T) {
	b, lastWait := newBackoff(testShape()), 0
	for trial := range 4 {
		for b.mayHold() > 0 {
			b.spend(1, 1.5, 2)
		}
		wait := 0
		for ; b.mayHold() == 0; wait++ {
			b.spend(1, 1, 0)
		}
		if wait < lastWait*3/2 || wait < periodsAChip {
			t.Errorf("trial %d is followed by %d periods, and the last by %d", trial, wait, lastWait)
		}
		lastWait = wait
	}
}

func TestWhatATrialLeavesBehindCountsAgainstTheNext(t *testing.T) {
	b := newBackoff(testShape())
	b.spend(100, 1.05, 0)
	b.spend(1, 1.05, 1000)
	if b.mayHold() > 550 {
		t.Errorf("a limit of %v", b.mayHold())
	}
}

func TestALossThatShowsAfterThePlanHasClosedIsCutToo(t *testing.T) {
	b := newBackoff(testShape())
	b.spend(1, 0.9, 1000)
	b.spend(2, 2, 0)
	if b.mayHold() > 550 {
		t.Errorf("a limit of %v", b.mayHold())
	}
}

func TestAMountKeepsOnlyTheHotEraseBlocksThatItsDataNeeds(t *testing.T) {
	shape := testShape()
	for live, want := range map[int]int{0: 0, 24: 2, 700: 30} {
		s := newSizer(shape, cohorts{heat: newHeatMap(shape)}, newMeter(shape), newMeter(shape))
		s.start(placement.Usage{Live: 5000, HotEraseBlocks: 30, HotLive: live, Slack: 3000, LeastSlack: 192})
		if s.mostEraseBlocks != want {
			t.Errorf("%d erase blocks for %d blocks", s.mostEraseBlocks, live)
		}
	}
}
