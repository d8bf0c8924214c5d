package volume_test

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/womfs/womfs/internal/testkit"
)

//nolint:gochecknoglobals // go test parses its flags before any test runs
var (
	soakTime    = flag.Duration("soak", 0, "run TestSoak for at most this long")
	soakCuts    = flag.Int("soak.cuts", 100_000, "stop cutting the power after this many cuts")
	soakVolumes = flag.Int("soak.volumes", 10_000, "stop damaging volumes after this many")
	soakFaults  = flag.Int("soak.faults", 10_000, "stop failing the host after this many faults")
	soakAtomic  = flag.Bool("soak.atomic", false, "mount every volume with --atomic")
	soakCodes   = flag.String("soak.codes", "", "only the setups whose code starts with this")
	soakSeed    = flag.Uint64("soak.seed", 1000, "the first seed")
)

// TestSoak is the power cuts, the damage and the failing host, seed after seed. See make soak.
func TestSoak(t *testing.T) {
	if *soakTime == 0 {
		t.Skip("make soak runs it")
	}
	t.Setenv("TMPDIR", testkit.MemoryDir(t))
	all := slices.DeleteFunc(slices.Concat(setups(), limitedSetups(), hintedSetups(), byLifeSetups(), advisedSetups()), func(s setup) bool { return !strings.HasPrefix(s.spec, *soakCodes) })
	if len(all) == 0 {
		t.Fatalf("no setup's code starts with %q", *soakCodes)
	}
	start, outcomes := time.Now(), map[outcome]int{}
	faults, endings := 0, map[outcome]int{}
	var cuts, torn, writtenAgain, volumes int
	seed := *soakSeed
	for ; time.Since(start) < *soakTime && (cuts < *soakCuts || volumes < *soakVolumes || faults < *soakFaults) && !t.Failed(); seed++ {
		s := all[seed%uint64(len(all))]
		s.policy.Atomic = *soakAtomic
		t.Run(fmt.Sprint("seed-", seed), func(t *testing.T) {
			if cuts < *soakCuts {
				r := runCrashesOf(workload{t: t, syncsOften: syncsOften(seed)}, s, seed, noFlaw)
				cuts, torn = cuts+r.cuts, torn+r.torn
				writtenAgain += r.afterlives.count
				testkit.Must(t, r.broken)
			}
			if volumes < *soakVolumes {
				p := newSpecimen(t, s, seed)
				for range 100 {
					result, err := p.try()
					if err != nil {
						t.Error(err)
					}
					volumes++
					outcomes[result]++
				}
			}
			if faults < *soakFaults {
				for result, n := range failEachCall(t, s, seed) {
					faults += n
					endings[result] += n
				}
			}
		})
	}
	fmt.Printf("seeds %d to %d, in %s\n%d power cuts, which tore %d wordlines; %d of their volumes were written again\n%d damaged volumes:\n",
		*soakSeed, seed-1, time.Since(start).Round(time.Second), cuts, torn, writtenAgain, volumes)
	printOutcomes(outcomes)
	fmt.Printf("%d faults of the host:\n", faults)
	printOutcomes(endings)
}

func printOutcomes(outcomes map[outcome]int) {
	for _, result := range slices.Sorted(maps.Keys(outcomes)) {
		fmt.Printf("%8d %s\n", outcomes[result], result)
	}
}
