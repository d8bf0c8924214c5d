package workload

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// zipf picks rank r, from 0, in proportion to (r+1)^-theta. math/rand's Zipf takes no theta up to 1.
func zipf(ranks int64, theta float64) picker {
	cumulative, sum := make([]float64, ranks), 0.0
	for r := range cumulative {
		sum += math.Pow(float64(r+1), -theta)
		cumulative[r] = sum
	}
	// guide has the first rank of each equal share of the sum, so that a search takes a few steps in one place.
	guide, rank := make([]int32, 1<<bits.Len64(uint64(ranks/8))), int32(0)
	for i := range guide {
		for cumulative[rank] < float64(i)/float64(len(guide))*sum {
			rank++
		}
		guide[i] = rank
	}
	return func(r *rand.Rand, _ int64) int64 {
		u := r.Float64()
		i := int(u * float64(len(guide)))
		end := int32(ranks - 1)
		if i+1 < len(guide) {
			end = guide[i+1]
		}
		further, _ := slices.BinarySearch(cumulative[guide[i]:end], u*sum)
		return int64(guide[i]) + int64(further)
	}
}

// moving shifts the ranks by a seventh of the data after every two passes.
func moving(ranks int64, rank picker) picker {
	const parts, passes = 7, 2
	return func(r *rand.Rand, n int64) int64 {
		shifts := n / (passes * ranks) % ranks
		return (rank(r, n) + shifts*max(ranks/parts, 1)) % ranks
	}
}

func hotCold(ranks, hot int64, writes float64) picker {
	return func(r *rand.Rand, _ int64) int64 {
		if r.Float64() < writes {
			return r.Int64N(hot)
		}
		return hot + r.Int64N(ranks-hot)
	}
}

// distribution says where a workload's requests go.
type distribution struct {
	rank picker
	// places are by rank, or nil if each rank is its own place.
	places []int32
}

// scatter spreads the ranks over the data, so that the fill does not sort hot from cold for free.
func (d *distribution) scatter(layout *rand.Rand, places int64) {
	d.places = make([]int32, places)
	for i := range d.places {
		d.places[i] = int32(i)
	}
	layout.Shuffle(len(d.places), func(i, j int) { d.places[i], d.places[j] = d.places[j], d.places[i] })
}

func (d *distribution) place(rank int64) int64 {
	if d.places == nil {
		return rank
	}
	return int64(d.places[rank])
}
