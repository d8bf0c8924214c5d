package cli

import (
	"bytes"
	"errors"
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

func extended(own Extensions, line string) (output string, code int) {
	var out bytes.Buffer
	code = execute(own, strings.Fields(line), strings.NewReader(""), &out, &out)
	return strings.Join(strings.Fields(out.String()), " "), code
}

func TestSchemesAndCodesOfAProgramsOwn(t *testing.T) {
	own := Extensions{
		Schemes: []placement.Factory{*chaos.Factory(1), {Name: "empty", New: func(placement.Shape) placement.Scheme { return placement.Scheme{} }}},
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
		{"run --code raw --scheme chaos" + smallSkew, "the engine overruled the scheme chaos", false},
		{"run --code raw+mine:levels=10" + smallSkew, "code.spec raw+mine:levels=10", false},
		{"compare --code raw --scheme default,sepbit --separate" + smallSkew, "raw sepbit - ", false},
		{"compare --code raw,raw+pslc --scheme default,sepbit --admit heat --cache 16k --report " + t.TempDir() + "/r.html" + smallSkew, "raw+pslc sepbit - ", false},
		{"run --help", "default, sepbit, chaos or empty", false},
		{"run --code raw --scheme empty" + smallSkew, "the scheme empty cannot run: it needs both", true},
		{"run --scheme other" + smallSkew, "use default, sepbit, chaos or empty", true},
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
