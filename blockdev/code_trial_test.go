package blockdev

import (
	"math"
	"strings"
	"testing"
)

// flawed is a built-in code under a name of its own, with some methods replaced.
type flawed struct {
	Code
	cells, writes int
	bitsPerCell   float64
	ceiling       func(write int) int
	encode        func(next, cells, data []byte, write int) error
	decode        func(data, cells []byte) error
}

func (c flawed) Spec() string                    { return "mine" }
func (c flawed) Cells() int                      { return c.cells }
func (c flawed) Writes() int                     { return c.writes }
func (c flawed) BitsPerCell() float64            { return c.bitsPerCell }
func (c flawed) Ceiling(write int) int           { return c.ceiling(write) }
func (c flawed) Decode(data, cells []byte) error { return c.decode(data, cells) }
func (c flawed) Encode(next, cells, data []byte, write int) error {
	return c.encode(next, cells, data, write)
}

func asOwn(t *testing.T, spec string, levels int) flawed {
	t.Helper()
	c, err := NewCode(spec, "frontier", levels)
	if err != nil {
		t.Fatal(err)
	}
	return flawed{c, c.Cells(), c.Writes(), c.BitsPerCell(), c.Ceiling, c.Encode, c.Decode}
}

func throughFamily(spec string, levels int, build func(spec string) Code) error {
	family := NewFamily("mine[:k=N]", func(spec string, _ int) (Code, error) { return build(spec), nil })
	_, err := NewCodeOf([]Family{family}, spec, "frontier", levels)
	return err
}

func TestTheBuiltInCodesPassTheTrial(t *testing.T) {
	for _, levels := range []int{8, 16, 32} {
		for _, family := range Families() {
			specs, err := family.Specs(levels)
			if err != nil {
				t.Fatal(err)
			}
			for _, spec := range specs {
				err := throughFamily("mine:k=1", levels, func(string) Code { return asOwn(t, spec, levels) })
				if err != nil {
					t.Errorf("%s: %v", spec, err)
				}
			}
		}
	}
}

func TestACodeThatClaimsTooMuchIsRefused(t *testing.T) {
	sound := asOwn(t, "womv", 16)
	for _, c := range []struct {
		want string
		flaw func(*flawed)
	}{
		{"its Cells is 100", func(c *flawed) { c.cells = 100 }},
		{"its Cells is 0", func(c *flawed) { c.cells = 0 }},
		{"its Cells is 1073741824", func(c *flawed) { c.cells = 1 << 30 }},
		{"its BitsPerCell is 4", func(c *flawed) { c.bitsPerCell = 4 }},
		{"its BitsPerCell is NaN", func(c *flawed) { c.bitsPerCell = math.NaN() }},
		{"its Writes is 0", func(c *flawed) { c.writes = 0 }},
		{"its Encode failed", func(c *flawed) { c.writes++ }},
		{"its Ceiling and Levels allow 1", func(c *flawed) { c.ceiling = func(int) int { return 1 } }},
		{"did not return what was encoded", func(c *flawed) { c.decode = func(_, _ []byte) error { return nil } }},
		{"did not return what was encoded", func(c *flawed) {
			c.decode = func(data, cells []byte) error {
				before := data[0]
				err := sound.Decode(data, cells)
				data[0] |= before
				return err
			}
		}},
		{"which takes an erase", func(c *flawed) {
			c.encode = func(next, cells, data []byte, _ int) error { return sound.Encode(next, cells, data, 1) }
		}},
		{"write 2 of its", func(c *flawed) {
			c.encode = func(next, cells, data []byte, write int) error {
				if write == 2 && data[0] < 64 {
					return ErrUsedUp
				}
				return sound.Encode(next, cells, data, write)
			}
		}},
	} {
		code := sound
		c.flaw(&code)
		err := throughFamily("mine", 16, func(string) Code { return code })
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, and not %q", err, c.want)
		}
	}
	err := throughFamily("mine", 16, func(string) Code { return nil })
	if err == nil {
		t.Error("a nil code was taken")
	}
}

func TestASpecThatLeavesOutAParameterIsRefused(t *testing.T) {
	err := throughFamily("mine:k=1", 16, func(spec string) Code {
		return asOwn(t, strings.Replace(spec, "mine", "womv", 1), 16)
	})
	if err == nil || !strings.Contains(err.Error(), "put all the parameters in the Spec") {
		t.Errorf("got %v", err)
	}
}
