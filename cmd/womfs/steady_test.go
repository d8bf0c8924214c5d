package main

import (
	"math"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestARecordingsSetUpIsOutlasted(t *testing.T) {
	testkit.Slow(t)
	r := printedJSON[measuredRow](t, "run --counting --code raw --fill 75 --erase-block 256k --trace testdata/traces/set_up_then_skew.csv.xz")
	if !r.Run.Steady || math.Abs(*r.WriteAmplification-1.53) > 0.015 {
		t.Errorf("a write amplification of %.3f: %+v", *r.WriteAmplification, r.Run)
	}
}
