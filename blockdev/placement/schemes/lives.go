package schemes

import (
	"math/bits"

	"github.com/womfs/womfs/blockdev/placement"
)

const (
	// lifeBins allows two bins for each doubling of a life, up to 2³² writes.
	lifeBins = 64
	// forgottenWrites is the count of writes below which a fading cohort starts afresh.
	forgottenWrites = 0.01
	// noCohort is the cohort of data that has died, or is from before the scheme started.
	noCohort = 0xff
)

func lifeBin(life uint32) int {
	if life < 2 {
		return int(life)
	}
	octave := bits.Len32(life) - 1
	return 2*octave + int(life>>(octave-1)&1)
}

// lifeBinEnd returns the least life that is past a bin.
func lifeBinEnd(bin int) float64 { return float64(uint64(3+bin%2) << (bin / 2) / 2) }

// lifeCounts are the writes of a cohort, and by bin how many writes have died and the sum of their lives. All the counts fade.
type lifeCounts struct {
	writes        float64
	deaths, lived [lifeBins]float64
}

func (c *lifeCounts) add(other *lifeCounts) {
	c.writes += other.writes
	for bin := range lifeBins {
		c.deaths[bin] += other.deaths[bin]
		c.lived[bin] += other.lived[bin]
	}
}

// lifeTable learns how long the writes of each cohort live. A life is the host's writes until the block is overwritten or trimmed.
type lifeTable struct {
	counts []lifeCounts
	// writes counts the writes of all the cohorts, and fades as the counts do.
	writes float64
	// now counts the host's writes. It wraps, which can make a very old block look young once.
	now uint32
	// bornAt and cohorts are by block, for its last write.
	bornAt  []uint32
	cohorts []uint8
}

func newLifeTable(shape placement.Shape, cohorts int) *lifeTable {
	t := &lifeTable{counts: make([]lifeCounts, cohorts), bornAt: make([]uint32, shape.Capacity), cohorts: make([]uint8, shape.Capacity)}
	for block := range t.cohorts {
		t.cohorts[block] = noCohort
	}
	return t
}

func (t *lifeTable) cohortOf(block int) int { return int(t.cohorts[block]) }
func (t *lifeTable) age(block int) uint32   { return t.now - t.bornAt[block] }

func (t *lifeTable) write(block, cohort int) {
	t.now++
	t.die(block)
	t.bornAt[block] = t.now
	t.cohorts[block] = uint8(cohort)
	t.counts[cohort].writes++
	t.writes++
}

func (t *lifeTable) die(block int) {
	if t.cohorts[block] == noCohort {
		return
	}
	counts, life := &t.counts[t.cohorts[block]], t.age(block)
	counts.deaths[lifeBin(life)]++
	counts.lived[lifeBin(life)] += float64(life)
	t.cohorts[block] = noCohort
}

func (t *lifeTable) fade() {
	fading := periodFading()
	t.writes *= fading
	for i := range t.counts {
		counts := &t.counts[i]
		if counts.writes < forgottenWrites {
			*counts = lifeCounts{}
			continue
		}
		counts.writes *= fading
		for bin := range lifeBins {
			counts.deaths[bin] *= fading
			counts.lived[bin] *= fading
		}
	}
}

// pooled adds up the counts of a cohort and of the cohorts that a plan treats as the same cohort.
func (t *lifeTable) pooled(cohort, distinct int) (sum lifeCounts) {
	for ; cohort < len(t.counts); cohort += distinct {
		if t.counts[cohort].writes > 0 {
			sum.add(&t.counts[cohort])
		}
	}
	return sum
}
