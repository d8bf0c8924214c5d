package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/wear"
)

const (
	// evenWear is the least share of the most wear that the mean has, on a chip whose blocks wear out together.
	evenWear = 0.9
	// fewCycles is the erases a block below which one more erase is over 5% of a lifetime.
	fewCycles = 20
	// mostErrorGrowth is how far a run's own wear may raise a steady error rate.
	mostErrorGrowth = 1.1
	// mostCrowding is how much more than its share a die may get without a warning.
	mostCrowding = 1.1
	// mostOverruled is how many of a scheme's answers for each program the engine may set aside without a warning.
	mostOverruled = 0.01
	// fewOverwrites is the share below which most of a trace's overwrites come from looping it.
	fewOverwrites = 0.5
	// A trace that writes its data under fewTurnover times is shaped by looping, and a trace that writes its data enoughTurnover times is not.
	fewTurnover, enoughTurnover = 5, 8
)

// Warnings lists what makes the result's figures doubtful.
func (r *Result) Warnings() []string {
	if r.restored != nil {
		return r.restored.Warnings
	}
	all := []string{
		r.unevenWear(), r.fewCycles(), r.unscaledRatings(), r.sameLifetimes(), r.aged(), r.unsettled(), r.unsettledWarmUp(), r.pastSumRate(),
		r.lacksRequests(), r.unmatchedGroups(), r.incomplete(), r.cutShort(), r.refused(), r.unmerged(), r.looped(), r.crowded(), r.undrawnErrors(), r.grownErrors(), r.unsteadyTime,
		r.illegalAnswers(), r.overruled(), r.unusedHotMode(), r.hintsWarning, r.bufferWarning,
	}
	return nonEmpty(all...)
}

func nonEmpty(texts ...string) []string {
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}

// shortened reports whether a lifetime is at less than the usual endurance, and so may be meant to stand for a longer lifetime.
func (r *Result) shortened() bool {
	return r.untilWorn && *r.Wear.Endurance < cmp.Or(wear.UsualEndurance(r.Device.Levels), math.MaxInt)
}

func (r *Result) unscaledRatings() string {
	if !r.ownRatings || !r.shortened() {
		return ""
	}
	return fmt.Sprintf("a --rating is not scaled with the --endurance of %d; unless you have scaled it yourself, no gain here stands for a chip of the usual endurance", *r.Wear.Endurance)
}

func (r *Result) sameLifetimes() string {
	if r.Lifetimes == nil || slices.Min(r.Lifetimes) < slices.Max(r.Lifetimes) {
		return ""
	}
	return "every seed gave the same lifetime, so its interval says nothing; blocks differ with a --wear-spread of more than one cycle"
}

// mayWearByRise reports whether a block can be worn out by the rise that rewrites cause along the bitlines.
func (r *Result) mayWearByRise() bool { return r.ICI.BitlineShare > 0 && r.Code.Writes > 1 }

func (r *Result) unevenWear() string {
	if !r.shortened() {
		return ""
	}
	limit := r.Policy.BitlineLimit
	if r.mayWearByRise() && (limit == 0 || 2*limit > r.Code.Levels) { // two neighbours can then do more than one neighbour does with uncoded data
		return "a block is worn out by the first cycle with a high rise, which comes no later at another endurance, so this lifetime may not scale; use the real endurance, or a tight --bitline-limit"
	}
	mean, most := *r.Wear.Mean-*r.Wear.Age, *r.Wear.Max-*r.Wear.Age
	if mean >= evenWear*most {
		return ""
	}
	return fmt.Sprintf("the mean wear is only %.0f%% of the most, so this lifetime does not scale to another endurance; use the real one, or a --wear-gap of a twentieth of it", 100*mean/most)
}

func (r *Result) fewCycles() string {
	if !r.wornOut || r.noLifetime != nil || r.Erases.Max >= fewCycles {
		return ""
	}
	if r.mayWearByRise() && float64(*r.Wear.Endurance)-*r.Wear.Age >= 2*fewCycles {
		return fmt.Sprintf("the rise along the bitlines wore the chip out within %d cycles, so its lifetime is next to none and its other figures are of a new chip; use a tight --bitline-limit, such as 5 on 16 levels", r.Erases.Max+1)
	}
	return fmt.Sprintf("the lifetime is so short that one cycle more or less is %.0f%% of it; raise --endurance", 100/float64(r.Erases.Max+1))
}

func (r *Result) aged() string {
	if !r.wornOut || r.noLifetime != nil || *r.Wear.Age == 0 {
		return ""
	}
	return fmt.Sprintf("the lifetime is only what was left after an --age of %g, and so is a gain; drop --age for a whole life", *r.Wear.Age)
}

func (r *Result) unsettled() string {
	uncertain := "by more than their interval shows"
	if margin := r.Margin(); margin == nil {
		uncertain = "by any amount"
	} else if *margin > settledWithin {
		uncertain = fmt.Sprintf("by %.1f%% or more", 100**margin)
	}
	switch {
	case r.untilWorn, r.onlyReads:
		return ""
	case r.wornOut && r.noLifetime != nil:
		return fmt.Sprintf("the chip wore out with its first fill, and the figures end there, since %v", r.noLifetime)
	case r.wornOut && r.History == nil:
		return "the chip wore out during the warm-up, and the figures are those of its whole life; raise --endurance, or lower --age"
	case r.wornOut:
		return fmt.Sprintf("the chip wore out after %d passes, and the figures end there; raise --endurance, or use --until-worn", r.Run.Passes)
	case r.Erases.Total == 0:
		return "no erase happened while measuring; raise --passes or use a smaller chip"
	case r.drift != "":
		return fmt.Sprintf("the chip is still drifting after %d passes: %s. The erases may be far from their long-run rate, and those of a shorter run further; %s", r.Run.Passes, r.drift, r.driftRemedy)
	case !r.settled && r.asked:
		return fmt.Sprintf("--passes %d is too few, and the erases may be off their long-run rate %s; leave it out to measure until they settle", r.Run.Passes, uncertain)
	case !r.settled:
		return fmt.Sprintf("the erases had not settled after %d passes, and may be off their long-run rate %s", r.Run.Passes, uncertain)
	}
	return ""
}

func (r *Result) unsettledWarmUp() string {
	if r.Run.WarmUpBytes == 0 || r.warm {
		return ""
	}
	return "the rate of erases had not settled when the warm-up reached its limit"
}

// pastSumRate is for a run that used up writes which the chip had left before the run, as on a new chip.
func (r *Result) pastSumRate() string {
	sumRate := r.Code.BitsPerCell * float64(r.Code.Writes)
	if hot := r.Hot.BitsPerCell; hot != nil {
		sumRate = max(r.Code.BitsPerCell, *hot*float64(r.Code.Writes))
	}
	if r.BitsPerCellErase == nil || *r.BitsPerCellErase <= sumRate || r.Run.MergedShare != nil || r.steadyErases() {
		return ""
	}
	return fmt.Sprintf("%.2f bits a cell an erase pass the code's limit of %.2f, so the run has fewer erases than its writes will cost; warm the chip up, and measure more passes",
		*r.BitsPerCellErase, sumRate)
}

func (r *Result) lacksRequests() string {
	if r.Run.Trace == nil {
		return ""
	}
	return r.Run.Trace.warning
}

func (r *Result) unmatchedGroups() string {
	if r.Run.Trace == nil || r.Run.Trace.unmatched == nil {
		return ""
	}
	return fmt.Sprintf("these rules of --group take nothing that the load writes: %q; correct their patterns, or put them before a rule that covers them", r.Run.Trace.unmatched)
}

func (r *Result) incomplete() string {
	if t := r.Run.Trace; t == nil || t.Recording == nil || t.Recording.Complete {
		return ""
	}
	return "the recording is incomplete, so these figures are of its start alone; record again, and unmount before you replay it"
}

func (r *Result) cutShort() string {
	if t := r.Run.Trace; t == nil || t.Recording == nil || !t.Recording.CutShort {
		return ""
	}
	return "the command left processes running, and what they had yet to write is not measured; end it with wait, or start a server in --setup"
}

func (r *Result) refused() string {
	if t := r.Run.Trace; t == nil || t.Recording == nil || t.Recording.Refused == 0 {
		return ""
	}
	return "the mount ran out of room while it recorded, so the program could not write all that it tried to; record on a larger volume"
}

func (r *Result) unmerged() string {
	if t := r.Run.Trace; t == nil || t.Recording == nil || !t.Recording.Unmerged {
		return ""
	}
	return "the recording has overwrites that ext4 would have merged, since the kernel holds few dirty pages for FUSE; record as root on Linux 6.2 or later, which lifts that limit"
}

// looped is for a trace that is short against its data. All the data then dies within a pass, unlike real data.
func (r *Result) looped() string {
	share := r.Run.OverwriteShare
	if share == nil || r.Run.Passes <= 1 && r.Run.WarmUpBytes == 0 {
		return ""
	}
	turnover := r.Run.Trace.turnover
	remedy := fmt.Sprintf("run the program or the trace %s times as long, until it has written its data %d times",
		humanize.Commaf(math.Ceil(10*enoughTurnover/turnover)/10), enoughTurnover)
	switch {
	case *share < fewOverwrites:
		return fmt.Sprintf("looping the trace makes this result: only %.1f%% of its writes overwrite a block within one pass, and the rest do so because it is replayed; %s", 100**share, remedy)
	case turnover < fewTurnover:
		return fmt.Sprintf("looping the trace can flatter a code or wrong it: one pass writes its data only %.2g times; %s", turnover, remedy)
	}
	return ""
}

func (r *Result) crowded() string {
	if r.crowding <= mostCrowding || r.Programs.Relocated == 0 {
		return ""
	}
	return fmt.Sprintf("by address, one die gets %.2f times its share of the data, and so relocates and erases more than the chip's fill would cause; compare with --placement turn", r.crowding)
}

func (r *Result) undrawnErrors() string {
	if r.undrawn == 0 {
		return ""
	}
	return fmt.Sprintf("%.3g%% of the bytes read are in blocks that the trace has not written, which have no cells, so the errors leave them out", 100*float64(r.undrawn)/float64(r.Host.BytesRead))
}

func (r *Result) grownErrors() string {
	if r.errorGrowth <= mostErrorGrowth || r.untilWorn {
		return ""
	}
	return fmt.Sprintf("the run itself took the wear from %g to %.0f and the error rate up %.1f times, so the errors depend on its length; raise --endurance, and --age with it",
		*r.Wear.Age, *r.Wear.Mean, r.errorGrowth)
}

func (r *Result) illegalAnswers() string {
	if r.Policy.Illegal == nil {
		return ""
	}
	return fmt.Sprintf("the scheme %s gave illegal answers in %s, and the engine chose for it, so these figures are not of that scheme alone; "+
		"package placement says what each function may return", r.Policy.Scheme, strings.ReplaceAll(*r.Policy.Illegal, ",", " and "))
}

// overruled leaves out the default schemes, whose published figures include what the engine does for them.
func (r *Result) overruled() string {
	share := float64(r.Policy.Overruled) / float64(max(r.Programs.Total, 1))
	if r.Policy.Scheme == blockdev.DefaultScheme || r.Policy.Illegal != nil || share <= mostOverruled {
		return ""
	}
	return fmt.Sprintf("the engine overruled the scheme %s %.3g times in 100 programs, so these figures are not of that scheme alone; "+
		"there was no room for its answers, as when many streams share a chip of few erase blocks", r.Policy.Scheme, 100*share)
}

func (r *Result) unusedHotMode() string {
	if r.Hot.Programs == nil || *r.Hot.Programs > 0 || r.Programs.Total == 0 {
		return ""
	}
	const result = "so these figures are those of raw, not of "
	switch {
	case r.Policy.Scheme != blockdev.DefaultScheme:
		return fmt.Sprintf("the scheme %s put no write in the hot mode, %s%s", r.Policy.Scheme, result, r.Code.Spec)
	case r.Code.Writes > 1 || *r.Policy.Admit != blockdev.AdmitHeat: // a code that backs off is a result, and its row has no hot writes to show
		return ""
	case r.Wear.Pseudo != nil && *r.Wear.Pseudo == wear.Tolerance && *r.Policy.CacheBytes == 0:
		return "under --pseudo-wear tolerance an erase on fewer levels wears a shared erase block as much as any, and --admit heat left the cache empty, " +
			result + r.Code.Spec + "; add --pseudo-wear damage, or --cache"
	}
	return "--admit heat found no write that repays the cache's room, " + result + r.Code.Spec
}
