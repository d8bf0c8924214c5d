package schemes

import (
	"math"

	"github.com/womfs/womfs/blockdev/placement"
)

const (
	// binsADoubling is how finely the distribution of the lives is known.
	binsADoubling = 8
	// codedShare of the free room may go to the hot mode's data on average. The rest is for the hot mode's peaks, stale wordlines and collection.
	codedShare = 0.5
	// sortedElasticity is the percent by which the relocations of data that is sorted by its life rise for each percent of slack that is lost.
	// Such data needs next to no relocation until its classes no longer fit, so the rise is steep. Any value from 5 to 16 gives erases within a tenth.
	sortedElasticity = 16
)

// lifeLimit finds the life under which a write is worth the hot mode.
type lifeLimit struct {
	shape placement.Shape
	// Every write with a life under sure is worth the hot mode. So is a share of the writes with a life under possible, since all of a load's writes may have the same life.
	sure, possible int
	share          float64
	// Sums over the recent writes, which fade: the lives by bin, the free room and the slack at each write, and the relocations and folds.
	lives                    []float64
	free, slack, relocations float64
	sinceReview              int
}

func newLifeLimit(shape placement.Shape, first int) *lifeLimit {
	return &lifeLimit{shape: shape, sure: first, lives: make([]float64, binOf(shape.Future.Horizon())+1)}
}

func binOf(life int) int { return int(binsADoubling * math.Log2(float64(life+1))) }

// startOf returns the least life in a bin.
func startOf(bin int) float64 { return math.Ceil(math.Exp2(float64(bin)/binsADoubling) - 1) }

// admits chooses the share by the block's number, so that the same blocks get the hot mode each time.
func (l *lifeLimit) admits(block, life int) bool {
	const stripe = 1 << 10
	return life < l.sure || life < l.possible && float64(block%stripe) < l.share*stripe
}

func (l *lifeLimit) wrote(chip placement.Chip, life int) {
	l.lives[binOf(life)] += float64(life)
	l.sinceReview++
	if l.sinceReview*periodsAChip < l.shape.EraseBlocks*l.shape.Wordlines {
		return
	}
	u := chip.Usage()
	l.free += float64(l.sinceReview) * float64(u.Slack+u.Borrowed)
	l.slack += float64(l.sinceReview) * float64(max(u.Slack, u.LeastSlack))
	l.sinceReview = 0
	bin, share := l.fitting()
	l.sure = int(min(startOf(bin), l.repaying()))
	l.possible = int(min(startOf(bin+1), l.repaying()))
	l.share = share
	l.fade()
}

// extra is the uncoded wordlines that a block takes in the hot mode, beyond its own wordline.
func (l *lifeLimit) extra() float64 {
	return float64(l.shape.Wordlines)/float64(l.shape.HotWordlines) - 1
}

// fitting returns the first bin whose data does not all fit in the codedShare, and the share of that bin's data that fits.
// By Little's law, the mean number of blocks that data takes is the sum of its lives, divided by all the writes.
func (l *lifeLimit) fitting() (bin int, share float64) {
	left := codedShare * max(l.free, 0) / l.extra()
	for bin, lives := range l.lives {
		if lives > left {
			return bin, left / lives
		}
		left -= lives
	}
	return len(l.lives), 0
}

// repaying is the life at which the extra room of a write causes one relocation, which is about what the hot mode saves. The life is infinite while nothing is relocated.
func (l *lifeLimit) repaying() float64 {
	return l.slack / (sortedElasticity * l.extra() * l.relocations)
}

func (l *lifeLimit) fade() {
	fading := periodFading()
	l.free *= fading
	l.slack *= fading
	l.relocations *= fading
	for i := range l.lives {
		l.lives[i] *= fading
	}
}
