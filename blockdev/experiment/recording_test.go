package experiment_test

import (
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/internal/testkit"
)

// The set-up leaves 64 cold blocks and 2 hot blocks, and deletes the rest. A pass has a write in two parts, a write of the
// filesystem's own, a read of a hole, and a trim of a file that is shorter than its block.
const recorded = `time_us,op,offset,length,host_bytes,host_writes,file
0,write,0,4096,4096,1,/gone
5,reset,,,,,
10,write,0,524288,524288,1,/cold
20,trim,262144,253952,253952,0,/cold
900,reset,,,,,
1000,write,516096,4096,,,/a%20b
1000,write,520192,100,4196,1,/a%20b
3000,write,520200,50,0,0,/a%20b
5000,read,0,0,8192,0,/sparse
7000,trim,520192,4096,100,0,/a%20b
9000,end,,,,,
`

func readRecording(text string, limit int64) (*experiment.Load, error) {
	return experiment.ReadTrace(experiment.TraceSource{Paths: []string{"-"}, Stdin: strings.NewReader(text), Limit: limit})
}

func replayRecording(t *testing.T, text string, e experiment.Experiment) *experiment.Result {
	t.Helper()
	var err error
	e.Load, err = readRecording(text, 0)
	testkit.Must(t, err)
	code, err := blockdev.NewCode("raw", "frontier", 16)
	testkit.Must(t, err)
	rows, err := experiment.SameCells(blockdev.Size{Usable: 1 << 20, EraseBlock: 64 << 10, SparePercent: 10}, blockdev.Policy{}, code)
	testkit.Must(t, err)
	rows[0].Timing, err = timing.Preset("femu")
	testkit.Must(t, err)
	result, err := e.Run(rows[0].Setup)
	testkit.Must(t, err, e.Load.Close())
	return result
}

func TestARecordingsSetUpIsReplayedOnceAndIsInNoFigure(t *testing.T) {
	for _, e := range []experiment.Experiment{{Passes: 3}, {Passes: 3, Precondition: true}, {Passes: 3, Counting: true}} {
		r := replayRecording(t, recorded, e)
		want := blockdev.Host{Writes: 3, BytesWritten: 3 * 4196, BytesRead: 3 * 8192, BytesTrimmed: 3 * 100}
		if r.Host != want || r.Programs.Total-r.Programs.Relocated != 3*3 || r.Device.UsedBytes != 65*4096 || r.Run.DataBytes != 66*4096 {
			t.Errorf("%+v: %+v, %+v, %+v", e, r.Host, r.Programs, r.Device)
		}
		trace := r.Run.Trace
		files := trace.Recording.Files
		if len(files) != 1 || files[0] != (blockdev.FileWrites{Name: "/a b", Programs: 3, Bytes: 4196, Share: 1}) {
			t.Errorf("the files are %+v", files)
		}
		if trace.Duration.Microseconds() != 6000 || trace.Recording.SetUpRequests != 3 || *r.Run.OverwriteShare != 1.0/3 {
			t.Errorf("%v, %+v", trace, trace.Recording)
		}
	}
}

func TestARecordedRequestIsTimedWholeAndAlone(t *testing.T) {
	first := replayRecording(t, recorded, experiment.Experiment{Passes: 1}).First
	// The write is two programs and a read of the block that it covers in part. The hole takes no time.
	if len(first) != 2 || (first[0].End-first[0].Arrival).Microseconds() != 440 || first[1].End != first[1].Arrival {
		t.Errorf("got %+v", first)
	}
}

func TestARecordingThatLacksSomethingIsWarnedOf(t *testing.T) {
	whole := strings.TrimSuffix(recorded, "9000,end,,,,,\n")
	for text, want := range map[string]string{
		recorded: "", whole: "incomplete", recorded + "9001,cut\n": "left processes", recorded + "9001,full\n": "ran out of room",
		recorded + "9001,unmerged\n": "would have merged",
	} {
		warnings := strings.Join(replayRecording(t, text, experiment.Experiment{Passes: 1}).Warnings(), "\n")
		for _, words := range []string{"incomplete", "ran out of room", "left processes", "would have merged"} {
			if strings.Contains(warnings, words) != (words == want) {
				t.Errorf("want %q, got %s", want, warnings)
			}
		}
	}
}

func TestARecordingThatCannotBeReplayedSaysWhy(t *testing.T) {
	for _, c := range []struct {
		old, new string
		limit    int64
		want     string
	}{
		{"9000,end", "9000,reset", 0, "after its last reset"},
		{"", recorded, 0, "a second recording"},
		{"", "", 2, "ends within the set-up"},
		{"", "", 3, "ends within the set-up"},
		{"5000,read", "5000,skim", 0, "line 10: op"},
		{"8192,0,/sparse", "8192,1,/sparse", 0, "only a write"},
		{"8192,0,/sparse", "8192", 0, "columns"},
		{"8192,0,/sparse", ",0,/sparse", 0, "host_bytes"},
		{"/sparse", "/100%", 0, "line 10: file"},
	} {
		_, err := readRecording(strings.Replace(recorded, c.old, c.new, 1), c.limit)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
	load, err := readRecording(recorded, 4)
	testkit.Must(t, err)
	if trace := load.Trace(); trace.Writes != 1 || trace.Reads != 0 || !trace.Recording.Complete || len(trace.Notes) != 1 {
		t.Errorf("with a limit: %+v", trace)
	}
}

func TestOnlyAWholePassOfAFilesystemHasItsAmplification(t *testing.T) {
	const onExt4 = `time_us,op,offset,length,host_bytes,host_writes,file
0,write,0,4096,4096,1,data
1,filesystem,,4096,,,ext4
1,reset,,,,,
2,write,0,8192,8192,1,data
3,write,8192,12288,12288,1,journal
4,filesystem,,8192,,,ext4
4,end,,,,,
`
	for line, want := range map[string]float64{
		"4,filesystem,,8192,,,ext4\n": 2.5, "4,filesystem,,,,,ext4\n": 0, "4,filesystem,,0,,,ext4\n": 0, "": 0,
		"4,filesystem,,8192,,,ext4\n4,write,0,4096,4096,1,data\n": 0,
	} {
		got := replayRecording(t, strings.Replace(onExt4, "4,filesystem,,8192,,,ext4\n", line, 1), experiment.Experiment{Passes: 3}).Run.FSAmplification
		if (got == nil) != (want == 0) || got != nil && *got != want {
			t.Errorf("%q: want %v, got %v", line, want, got)
		}
	}
	part, err := readRecording(onExt4, 2)
	testkit.Must(t, err)
	if r := part.Trace().Recording; r.FileDataBytes != nil {
		t.Errorf("a part has the file data of the whole: %+v", r)
	}
	testkit.Must(t, part.Close())
	for _, line := range []string{"4,filesystem", "4,filesystem,,-1,,,ext4", "4,filesystem,,1,,,=A1"} {
		if _, err := readRecording(onExt4+line+"\n", 0); err == nil || !strings.Contains(err.Error(), "line 9") {
			t.Errorf("%q: %v", line, err)
		}
	}
}
