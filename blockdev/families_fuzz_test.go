package blockdev

import (
	"bytes"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// FuzzCodeSpec asks for any code. One that exists must give a spec that finds it again, and hold a block.
func FuzzCodeSpec(f *testing.F) {
	for _, spec := range []string{"imbalance", "STACK:a=3", "lattice:d=+2", "womv:k=99999999999999999999", "raw:", "trellis", ":="} {
		f.Add(spec, "frontier", int8(16))
	}
	f.Add("imbalance:a=4", "naive", int8(32))
	f.Fuzz(func(t *testing.T, spec, update string, levels int8) {
		code, err := NewCode(spec, update, int(levels))
		if err != nil {
			return
		}
		again, err := NewCode(code.Spec(), code.Update(), code.Levels())
		testkit.Must(t, err)
		r := newRig(t, code, 4, 1, Policy{})
		r.write(0, BlockSize)
		got := make([]byte, BlockSize)
		if err := again.Decode(got, r.cellsOf(0)); err != nil || !bytes.Equal(got, r.model) || again.Spec() != code.Spec() {
			t.Errorf("%s comes back as %s: %v", code.Spec(), again.Spec(), err)
		}
	})
}
