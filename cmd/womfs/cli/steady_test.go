package cli

import (
	"encoding/json"
	"math"
	"strings"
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

func TestADriftThatGivenPassesShowIsNotAnsweredWithMorePasses(t *testing.T) {
	const line = "run --counting --code raw --fill 75 --erase-block 256k --passes 20 --trace testdata/traces/set_up_then_skew.csv.xz"
	if _, stderr, _ := commandLine("", strings.Fields(line)...); !strings.Contains(stderr, "still drifting") || !strings.Contains(stderr, "leave --passes out") {
		t.Error(stderr)
	}
}

// The recording is of 24,000 overwrites by RocksDB's db_bench. Looped, the recording makes every block look often written, though most of the data lives long.
func TestAShortLoopDoesNotSwellTheHotMode(t *testing.T) {
	testkit.Slow(t)
	const line = "run --json --counting --code raw+trellis --separate --fill 75 --erase-block 128k --trace testdata/traces/short_compaction.csv.xz"
	stdout, stderr, _ := commandLine("", strings.Fields(line)...)
	var r measuredRow
	testkit.Must(t, json.Unmarshal([]byte(stdout), &r))
	if !r.Run.Steady || *r.BitsPerCellErase < 6 {
		t.Errorf("%.2f bits a cell an erase: %+v: %s", *r.BitsPerCellErase, r.Run, stderr)
	}
}
