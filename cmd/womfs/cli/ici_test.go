package cli

import (
	"math"
	"strings"
	"testing"
)

type printedRates struct {
	WorstCase     float64 `json:"worst_case_ber"`
	Unconstrained float64 `json:"unconstrained_ber"`
	Improvement   float64
	Simulated     *float64   `json:"simulated_ber"`
	Interval      [2]float64 `json:"simulated_ber_interval"`
}

func TestICIGivesThePapersExample(t *testing.T) {
	got := printedJSON[printedRates](t, "ici --cell tlc")
	if math.Abs(got.WorstCase-2.74e-4) > 5e-7 || math.Abs(got.Unconstrained-5.01e-3) > 5e-6 || math.Abs(got.Improvement-18.3) > 0.05 || got.Simulated != nil {
		t.Errorf("got %+v", got)
	}
}

func TestICISimulatesTheModelItIsGiven(t *testing.T) {
	const line = "ici --cell tlc --imbalance 2 --ici-v 2 --ici-s 1 --simulate 20000"
	got := printedJSON[printedRates](t, line)
	if math.Abs(got.WorstCase-0.0757) > 5e-4 || got.WorstCase < got.Interval[0] || got.WorstCase > got.Interval[1] {
		t.Errorf("got %+v", got)
	}
	if other := printedJSON[printedRates](t, line+" --seed 2"); *other.Simulated == *got.Simulated {
		t.Errorf("two seeds both give %g", *got.Simulated)
	}
	if text := succeeds(t, line); !strings.Contains(text, "99% interval") {
		t.Errorf("no interval in\n%s", text)
	}
}

func TestICISaysWhenItExtrapolates(t *testing.T) {
	for line, want := range map[string]bool{"ici": true, "ici --levels 2": true, "ici --cell tlc": false, "ici --ici-v 4 --ici-s 2": false} {
		if text := succeeds(t, line); strings.Contains(text, "extrapolation") != want {
			t.Errorf("%s:\n%s", line, text)
		}
	}
}

func TestICIRefuses(t *testing.T) {
	wantUsageErrors(t, map[string]string{
		"ici tlc":                      "unexpected argument",
		"ici --levels 1":               "2 to 32",
		"ici --cell tlc --imbalance 8": "0 to 7",
		"ici --imbalance -1":           "0 to 15",
		"ici --simulate 0":             "1 or more",
		"ici --ici-v NaN":              "more than 0",
		"ici --ici-s 9":                "up to the read margin",
	})
}
