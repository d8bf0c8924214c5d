package schemes

// doubt is how many immortal writes are added to each cohort's count, so that a few short lives prove nothing.
const doubt = 4

// offer is what the hot mode would do for a cohort, if data that outlives a stay is evicted.
type offer struct {
	// residence is how long a write would be in the hot mode on average.
	stay, residence float64
	// saved is in uncoded programs for each write of the host.
	saved float64
	// held is the blocks that the hot mode would hold on average. By Little's law, held is the sum of the writes' times in the hot mode, divided by all the host's writes.
	held float64
}

// worth is what each further block that is held saves, between two offers.
func worth(from, to offer) float64 {
	const nextToNothing = 1e-9
	return (to.saved - from.saved) / max(to.held-from.held, nextToNothing)
}

// offersOf lists the offers for a cohort that are the best at some price of room, from no stay up. The offers are the upper hull of saved over held. The list reuses the memory of hull.
func offersOf(counts *lifeCounts, allWrites float64, costs writeCosts, hull []offer) []offer {
	hull = append(hull[:0], offer{})
	if counts.writes == 0 {
		return hull
	}
	writes := counts.writes + doubt
	var died, lived float64
	for bin, deaths := range &counts.deaths {
		if deaths == 0 {
			continue
		}
		meanLife := counts.lived[bin] / deaths
		deaths = min(deaths, counts.writes-died) // a cohort that is dwindling has more deaths than writes
		died += deaths
		lived += deaths * meanLife
		stay := lifeBinEnd(bin)
		time := lived + (writes-died)*stay
		next := offer{stay: stay, residence: time / writes, saved: (died*costs.base - writes*costs.hot) / allWrites, held: time / allWrites}
		if next.saved <= hull[len(hull)-1].saved {
			continue
		}
		for last := len(hull) - 1; last > 0 && worth(hull[last-1], hull[last]) <= worth(hull[last], next); last-- {
			hull = hull[:last]
		}
		hull = append(hull, next)
	}
	return hull
}
