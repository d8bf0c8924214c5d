package ftl

// offer is the best victim of each mode, during one choice of a victim. It asks the
// ranking only for a mode that is wanted, and only once, since a random policy would answer anew.
type offer struct {
	ranking        *ranking
	die, wearLimit int
	asked          [modes]bool
	victims        [modes]int
}

func (o *offer) open(die, wearLimit int) {
	*o = offer{ranking: o.ranking, die: die, wearLimit: wearLimit, victims: [modes]int{none, none}}
}

func (o *offer) best(mode Mode) int {
	if mode > o.ranking.m.blocks.reuseMode {
		return none
	}
	if !o.asked[mode] {
		kinds := [modes]victimKind{BaseMode: baseVictims, HotMode: borrowedVictims}
		o.asked[mode] = true
		o.victims[mode] = o.ranking.take(o.die, kinds[mode], o.wearLimit)
	}
	return o.victims[mode]
}

func (o *offer) has(index int) bool {
	return index == o.victims[BaseMode] || index == o.victims[HotMode]
}

// close gives the ranking back the victims that were not chosen.
func (o *offer) close(chosen int) {
	for _, index := range o.victims {
		if index != none && index != chosen {
			o.ranking.m.blocks.unrank(index)
		}
	}
	o.asked = [modes]bool{true, true} // a scheme that keeps Best for later must not take victims out of the ranking
}
