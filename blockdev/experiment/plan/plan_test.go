package plan

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// single returns a plan of one row, from a line of options' names and values in turn.
func single(t *testing.T, line string) *Plan {
	t.Helper()
	p := NewSingle(Names{})
	words := strings.Fields("workload uniform data 1M erase-block 64k " + line)
	for i := 0; i < len(words); i += 2 {
		testkit.Must(t, p.Set(words[i], words[i+1]))
	}
	return p
}

func TestEveryOptionHasHelpAndReadsItsDefault(t *testing.T) {
	for _, o := range NewSweep(Names{}).Options() {
		if o.Help == "" || o.Type() == "" {
			t.Errorf("%s lacks its help", o.Name)
		}
		if o.fallback != "" {
			testkit.Must(t, o.Set(o.fallback))
		}
	}
}

func TestAnOptionThatWouldDoNothingIsRefusedAloneAndAllowedBesideOthers(t *testing.T) {
	for _, line := range []string{"queue-depth 4", "timing femu suspend-time 1ms", "age 5", "rating slc=9", "ecc 7", "cache 1M", "scheme sepbit separate true", "code none"} {
		p := single(t, line)
		_, err := p.Rows(nil)
		words := strings.Fields(line)
		if !errors.Is(err, ErrUnused) || p.Unused(words[len(words)-2]) == nil || p.Unused("data") != nil {
			t.Errorf("%s gave %v", line, err)
		}
		rows, err := Together(nil, []*Plan{single(t, ""), p})
		testkit.Must(t, err)
		if flags := strings.Join(rows[1].Flags, " "); rows[1].Unfit == nil && strings.Contains(flags, "--"+words[len(words)-2]+"=") {
			t.Errorf("%s is among the flags that have an effect: %s", line, flags)
		}
	}
}

func TestRowsTogetherGetTheSameCellsAndLoad(t *testing.T) {
	rows, err := Together(nil, []*Plan{single(t, "fill 80 code raw"), single(t, "fill 80 code imbalance dies 2")})
	testkit.Must(t, err)
	if rows[0].Load != rows[1].Load || rows[0].Geometry.Blocks != rows[1].Geometry.Blocks || rows[0].Geometry.Dies != 1 || rows[0].Capacity <= rows[1].Capacity {
		t.Errorf("got %+v and %+v", rows[0].Geometry, rows[1].Geometry)
	}
	for _, group := range [][]*Plan{{}, {NewSweep(Names{})}, {single(t, "fill 80"), single(t, "fill 70")}} {
		_, err := Together(nil, group)
		if err == nil {
			t.Errorf("a group of %d plans that cannot share a chip was taken", len(group))
		}
	}
}

func TestTooManyRowsAreRefusedBeforeTheListsAreCombined(t *testing.T) {
	p := NewSweep(Names{})
	testkit.Must(t, errors.Join(p.Set("workload", "uniform"), p.Set("data", "1M"), p.Set("passes", "1")))
	for i := range 25 {
		testkit.Must(t, errors.Join(p.Set("wear-gap", fmt.Sprint(i)), p.Set("bitline-limit", fmt.Sprint(i)), p.Set("reads", fmt.Sprint(i))))
	}
	var err error
	allocations := testing.AllocsPerRun(1, func() { err = p.Check(false) })
	if err == nil || !strings.Contains(err.Error(), "31,250 rows") || allocations > mostRuns {
		t.Errorf("%v allocations gave %v", allocations, err)
	}
}

func TestPlansWithTheSameNamesBuildACodeOnce(t *testing.T) {
	names, err := NewNames(nil, nil)
	testkit.Must(t, err)
	first, firstErr := NewSingle(names).newCode("trellis", "frontier", 16)
	second, secondErr := NewSingle(names).newCode("trellis", "frontier", 16)
	if firstErr != nil || secondErr != nil || first != second {
		t.Errorf("got %p and %p: %v, %v", first, second, firstErr, secondErr)
	}
}
