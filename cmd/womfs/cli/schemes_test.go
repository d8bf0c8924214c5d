package cli

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
	"github.com/womfs/womfs/internal/testkit/chaos"
)

const smallSkew = " --raw-size 16M --erase-block 64k --workload zipf:1.0 --fill 60 --counting --passes 4 --precondition=false"

// renamed is a built-in code under a name of its own.
type renamed struct {
	blockdev.Code
	spec string
}

func (c renamed) Spec() string { return c.spec }

func familyOf(name, spec string) blockdev.Family {
	return blockdev.NewFamily(name, func(_ string, levels int) (blockdev.Code, error) {
		code, err := blockdev.NewCode("womv", "frontier", levels)
		return renamed{code, spec}, err
	})
}

// manyStreams gives legal advice, for which a small chip has no room.
func manyStreams(placement.Shape) placement.Scheme {
	return placement.Scheme{
		Streams:  make([]placement.Stream, placement.MostStreams),
		Place:    func(_ placement.Chip, w placement.Write) int { return w.Block % placement.MostStreams },
		Relocate: func(_ placement.Chip, m placement.Move) int { return m.Block % placement.MostStreams },
	}
}

func extended(own Extensions, line string) (output string, code int) {
	var out bytes.Buffer
	code = execute(own, strings.Fields(line), strings.NewReader(""), &out, &out)
	return strings.Join(strings.Fields(out.String()), " "), code
}

func TestSchemesAndCodesOfAProgramsOwn(t *testing.T) {
	own := Extensions{
		Schemes: []placement.Factory{*chaos.Factory(1), {Name: "many", New: manyStreams}, {Name: "empty", New: func(placement.Shape) placement.Scheme { return placement.Scheme{} }}},
		Codes: []blockdev.Family{
			familyOf("mine[:k=N]", "mine"), familyOf("liar", "womv"),
			blockdev.NewFamily("never", func(string, int) (blockdev.Code, error) { return nil, errors.New("not today") }),
		},
	}
	for _, c := range []struct {
		line, want string
		fails      bool
	}{
		{"run --code raw --scheme SepBIT" + smallSkew, "policy.scheme sepbit", false},
		{"run --code raw+pslc --scheme sepbit" + smallSkew, "put no write in the hot mode", false},
		{"run --code raw --scheme chaos" + smallSkew, "the scheme chaos gave illegal answers", false},
		{"run --code raw --scheme many" + smallSkew + " --fill 100 --erase-block 256k", "the engine overruled the scheme many", false},
		{"run --code raw+mine:levels=10" + smallSkew, "code.spec raw+mine:levels=10", false},
		{"compare --code raw --scheme default,sepbit --separate" + smallSkew, "raw sepbit - ", false},
		{"compare --code raw,raw+pslc --scheme default,sepbit --admit heat --cache 16k --report " + t.TempDir() + "/r.html" + smallSkew, "raw+pslc sepbit - ", false},
		{"run --help", "default, sepbit, oracle, chaos, many or empty", false},
		{"run --code raw --scheme empty" + smallSkew, "the scheme empty cannot run: it needs both", true},
		{"run --scheme other" + smallSkew, "use default, sepbit, oracle, chaos, many or empty", true},
		{"run --scheme sepbit --separate" + smallSkew, "sepbit has no use for them", true},
		{"compare --code raw+pslc --scheme sepbit,chaos --admit all" + smallSkew, "no use for them", true},
		{"run --code other" + smallSkew, "mine[:k=N], liar or never", true},
		{"run --code liar" + smallSkew, "its family built womv", true},
		{"run --code never" + smallSkew, "never at 16 levels: not today", true},
		{"mkfs " + t.TempDir() + " --code raw+mine", "a volume has to open in any build", true},
		{"codes mine", "only the built-in codes", true},
	} {
		output, code := extended(own, c.line)
		if !strings.Contains(output, c.want) || (code != 0) != c.fails {
			t.Errorf("%s gave %d and not %q: %s", c.line, code, c.want, output)
		}
	}
}

func TestOneIllegalAnswerIsWarnedOf(t *testing.T) {
	const nowhere = 1 << 30
	once := func(usual int) func() int {
		answer := nowhere
		return func() (now int) {
			now, answer = answer, usual
			return now
		}
	}
	for function, spoil := range map[string]func(*placement.Scheme){
		"Place": func(s *placement.Scheme) {
			answer := once(0)
			s.Place = func(placement.Chip, placement.Write) int { return answer() }
		},
		"Relocate": func(s *placement.Scheme) {
			answer := once(1)
			s.Relocate = func(placement.Chip, placement.Move) int { return answer() }
		},
		"Victim": func(s *placement.Scheme) {
			answer := once(placement.None)
			s.Victim = func(placement.Chip, placement.Collection) placement.Victim {
				return placement.Victim{EraseBlock: answer()}
			}
		},
		"Evict": func(s *placement.Scheme) {
			answer := once(placement.None)
			s.Evict = func(placement.Chip, int) int { return answer() }
		},
	} {
		own := Extensions{Schemes: []placement.Factory{{Name: "spoilt", New: func(shape placement.Shape) placement.Scheme {
			scheme := schemes.Plain(shape)
			spoil(&scheme)
			return scheme
		}}}}
		output, code := extended(own, "run --code raw --scheme spoilt"+smallSkew+" --precondition=true")
		if code != 0 || !strings.Contains(output, "gave illegal answers in "+function+",") {
			t.Errorf("%s gave %d: %s", function, code, output)
		}
	}
}

func TestAReportQuotesTheProgramThatHasTheScheme(t *testing.T) {
	page := t.TempDir() + "/r.html"
	own := Extensions{Schemes: []placement.Factory{{Name: "mine", New: schemes.Plain}}}
	output, code := extended(own, "compare --code raw --scheme default,mine --report "+page+smallSkew)
	text, err := os.ReadFile(page)
	if code != 0 || err != nil {
		t.Fatal(output, err)
	}
	for _, want := range []string{filepath.Base(os.Args[0]) + " compare", "where the scheme names no victim"} {
		if !bytes.Contains(text, []byte(want)) {
			t.Errorf("the report lacks %q", want)
		}
	}
}

func TestNamesThatAFlagCouldNotTellApartAreRefused(t *testing.T) {
	for _, name := range []string{"", "Mine", "a,b", "a+b", "a:b", "1st", "default", "sepbit", "twice"} {
		output, code := extended(Extensions{Schemes: []placement.Factory{{Name: "twice", New: schemes.Plain}, {Name: name, New: schemes.Plain}}}, "--help")
		if code == 0 || !strings.Contains(output, "cannot extend womfs") {
			t.Errorf("a scheme named %q gave %d: %s", name, code, output)
		}
	}
	for _, name := range []string{"", "Mine", "a,b", "a+b", "a:b", "raw", "trellis", "stack[:a=N]", "pslc", "twice"} {
		output, code := extended(Extensions{Codes: []blockdev.Family{familyOf("twice", "twice"), familyOf(name, name)}}, "--help")
		if code == 0 || !strings.Contains(output, "cannot extend womfs") {
			t.Errorf("a code named %q gave %d: %s", name, code, output)
		}
	}
}
