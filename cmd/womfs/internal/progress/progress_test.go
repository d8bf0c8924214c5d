package progress

import (
	"strings"
	"testing"
	"time"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/wear"
)

// shown reports the same progress at the start, and after 1, 2 and 62 seconds.
func shown(p *Display, run experiment.Progress) string {
	var out strings.Builder
	now := time.Unix(0, 0)
	p.out, p.now = &out, func() time.Time { return now }
	p.start()
	run.Spec, run.Phase = "raw", "warming up"
	for _, after := range []time.Duration{0, time.Second, time.Second, time.Minute} {
		now = now.Add(after)
		run.Written = int64(after/time.Second) << 20
		p.report(run)
	}
	return out.String()
}

func TestALargeRunSaysAtOnceThatCountingExistsAndHowLongItWillTake(t *testing.T) {
	const advice = "; --counting gives the same programs and erases in a small part of the time and the memory\n"
	for want, got := range map[string]string{
		"womfs: raw: warming up; 62 MiB written; about 30s left\n": shown(&Display{canCount: true}, experiment.Progress{Left: 30 << 20}),

		"womfs: note: with cells this takes minutes" + advice +
			"womfs: raw: warming up; 1.0 MiB written; about 5m0s left\n" +
			"womfs: raw: warming up; 62 MiB written; about 5m0s left\n": shown(&Display{canCount: true}, experiment.Progress{Left: 300 << 20}),

		"womfs: note: with cells this takes 2.0 GiB of memory" + advice +
			"womfs: raw: warming up; 0 B written\n" +
			"womfs: raw: warming up; 62 MiB written\n": shown(&Display{canCount: true}, experiment.Progress{Memory: 2 << 30}),

		strings.Repeat(clearLine+"raw: warming up, 25% worn", 3): shown(&Display{untilWorn: true, columns: 26}, experiment.Progress{Life: 0.25, Memory: 2 << 30}),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCountingIsAdvisedOnlyWhereItWouldRun(t *testing.T) {
	plain, wearing := experiment.Setup{}, experiment.Setup{Wear: wear.Params{Errors: true}}
	if !canCount(experiment.Experiment{}, plain) {
		t.Error("not for a plain run")
	}
	if canCount(experiment.Experiment{Counting: true}, plain) || canCount(experiment.Experiment{}, wearing) {
		t.Error("for a run that counts, or needs its cells")
	}
}
