package experiment

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/lives"
	"github.com/womfs/womfs/internal/groups"
	"github.com/womfs/womfs/internal/tally"
)

const (
	// listedGroups is the most groups that a result names. The other groups are taken together.
	listedGroups = 6
	// yardstickBits are the bits a cell of trellis and imbalance. They stand in on a chip that has no code.
	yardstickBits = 1.5
)

// Why says what a run's erases were spent on. Every figure is counted, but for the CodableShare.
type Why struct {
	Erases blockdev.Causes `json:"erases"`
	// Groups are the groups with the most writes. The last entry may stand for all the others.
	Groups []Group `json:"groups"`
	// CodableShare is the share of the host's writes that die soon enough to be coded in the room that is free on average, at CodableBits a cell.
	// The share is estimated from the writes' lives, and leaves collection no slack. It is nil for a chip that codes everything, and behind a merge buffer.
	CodableShare *float64 `json:"codable_share"`
	CodableBits  float64  `json:"codable_bits_per_cell,omitempty"`
	// Sentence says the figures in words.
	Sentence string `json:"sentence"`
}

// Group is what one group of a load has done to a chip.
type Group struct {
	Name string `json:"name"`
	// The three shares are the group's shares of the programs for the host, of the relocations and folds, and of the host's programs in a code with rewrites. A share of nothing is nil.
	WriteShare      *float64 `json:"write_share"`
	RelocationShare *float64 `json:"relocation_share"`
	CodedShare      *float64 `json:"coded_share"`
	// Lives has a point for each doubling of the life, in order. The points are the same on any chip, and count the writes as the host makes them.
	Lives []Life `json:"lives"`
}

// Life is a point of the distribution of a group's lives.
type Life struct {
	// Under is a time, in blocks that the host writes, over the blocks that the load writes to.
	Under float64 `json:"under"`
	// Share of the group's writes are overwritten or trimmed sooner than Under.
	Share float64 `json:"share"`
}

// groupTotals are the totals of one group, or of several.
type groupTotals struct {
	blockdev.GroupPrograms
	name  string
	lives lives.Histogram
}

func (t *groupTotals) add(other *groupTotals) {
	t.Writes += other.Writes
	t.Relocations += other.Relocations
	t.Coded += other.Coded
	t.lives.Add(&other.lives)
}

func (s *session) explain() (*Why, error) {
	census, err := s.Load.census(s.Seed)
	if err != nil {
		return nil, err
	}
	why := &Why{Erases: s.host.device.Causes()}
	byNumber := map[int]*groupTotals{}
	var all groupTotals
	for number, programs := range why.Erases.Groups {
		if programs != (blockdev.GroupPrograms{}) {
			byNumber[number] = &groupTotals{GroupPrograms: programs}
		}
	}
	for number, histogram := range census {
		byNumber[number] = cmp.Or(byNumber[number], new(groupTotals))
		byNumber[number].lives = *histogram
	}
	var each []*groupTotals
	for _, number := range slices.Sorted(maps.Keys(byNumber)) {
		byNumber[number].name = tally.Printable(s.Load.requests.GroupName(number))
		each = append(each, byNumber[number])
		all.add(byNumber[number])
	}
	for _, t := range listed(each, &all) {
		why.Groups = append(why.Groups, Group{
			Name: t.name, WriteShare: shareOf(t.Writes, all.Writes), RelocationShare: shareOf(t.Relocations, all.Relocations), CodedShare: shareOf(t.Coded, all.Coded),
			Lives: distribution(&t.lives, s.Load.requests.Footprint()/blockSize),
		})
	}
	s.estimateCodable(why, &all.lives)
	why.Erases.Groups = nil
	why.Sentence = why.sentence(&s.result, shareOf(all.Coded, all.Writes))
	return why, nil
}

// listed ranks groups by the load's own writes, so that every row lists the same groups. The data with no group goes in the last line.
func listed(each []*groupTotals, all *groupTotals) (kept []*groupTotals) {
	const leastShare = 0.001
	slices.SortStableFunc(each, func(a, b *groupTotals) int { return cmp.Compare(b.lives.Writes(), a.lives.Writes()) })
	others := &groupTotals{name: groups.OtherName}
	for _, t := range each {
		if len(kept) < listedGroups && t.name != groups.OtherName && float64(t.lives.Writes()) >= leastShare*float64(all.lives.Writes()) {
			kept = append(kept, t)
		} else {
			others.add(t)
		}
	}
	if len(kept) < len(each) {
		kept = append(kept, others)
	}
	return kept
}

func shareOf(part, whole uint64) *float64 {
	if whole == 0 {
		return nil
	}
	return new(float64(part) / float64(whole))
}

// distribution goes from the octave before the shortest life to the octave of the longest life.
func distribution(h *lives.Histogram, blocks int64) []Life {
	points := []Life{}
	dead, mortal := int64(0), h.Writes()-h.Survivors
	for n := 0; dead < mortal; n++ {
		dead += h.Octaves[n].Writes
		if dead > 0 || h.Octaves[n+1].Writes > 0 {
			points = append(points, Life{Under: math.Ldexp(1, n) / float64(blocks), Share: float64(dead) / float64(h.Writes())})
		}
	}
	return points
}

func (s *session) estimateCodable(why *Why, all *lives.Histogram) {
	r := &s.result
	bits := yardstickBits
	if r.Code.Writes > 1 && r.Hot.BitsPerCell != nil {
		bits = *r.Hot.BitsPerCell
	}
	codesAll := r.Code.Writes > 1 && r.Hot.BitsPerCell == nil
	if codesAll || r.Code.BitsPerCell <= bits || r.Run.MeanFill == nil || s.setup.MergeBuffer > 0 {
		return
	}
	data := *r.Run.MeanFill * float64(r.Device.CapacityBytes/blockSize)
	free := float64(r.Device.Wordlines) - data
	extra := r.Code.BitsPerCell/bits - 1
	why.CodableShare = new(all.ShareWithin(free/extra, data-float64(r.Run.ColdBytes/blockSize)))
	why.CodableBits = bits
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// sentence takes the share of the host's programs that was coded.
func (w *Why) sentence(r *Result, coded *float64) string {
	if r.Erases.Total == 0 {
		return "Nothing was erased."
	}
	erases := float64(r.Erases.Total)
	text := fmt.Sprintf("The host's writes take %s of the erases", percent(w.Erases.HostWrites/erases))
	switch moved := w.Erases.Relocation + w.Erases.Folds; {
	case max(moved, w.Erases.Unused) < 0.005*erases:
	case w.Erases.Unused > moved:
		text += fmt.Sprintf(", and writes left unused %s", percent(w.Erases.Unused/erases))
	default:
		text += fmt.Sprintf(", and moving live data %s%s", percent(moved/erases), w.mostMoved())
	}
	switch {
	case w.CodableShare != nil && r.Code.Writes > 1 && coded != nil:
		return fmt.Sprintf("%s. About %s of the writes die soon enough to be coded in the room that is free, and %s were coded.", text, percent(*w.CodableShare), percent(*coded))
	case w.CodableShare != nil:
		return fmt.Sprintf("%s. About %s of the writes die soon enough to be coded at %g bits a cell in the room that is free.", text, percent(*w.CodableShare), w.CodableBits)
	case r.Run.MergedShare != nil:
		return fmt.Sprintf("%s. The merge buffer absorbs %s of the writes.", text, percent(*r.Run.MergedShare))
	case w.Erases.CodedWordlineWrites != nil:
		return fmt.Sprintf("%s. A wordline gets %.1f of its %d writes.", text, *w.Erases.CodedWordlineWrites, r.Code.Writes)
	}
	return text + "."
}

// mostMoved names a group that has clearly more than half of the relocations, if there are several groups.
func (w *Why) mostMoved() string {
	const clearly = 0.55
	i := slices.IndexFunc(w.Groups, func(g Group) bool { return g.RelocationShare != nil && *g.RelocationShare >= clearly })
	if len(w.Groups) < 2 || i < 0 {
		return ""
	}
	return fmt.Sprintf(", of which %s is for %s", percent(*w.Groups[i].RelocationShare), w.Groups[i].Name)
}
