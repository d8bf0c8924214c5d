package balance

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/balance/internal/kernel"
	"github.com/womfs/womfs/internal/simd"
	"github.com/womfs/womfs/wom"
)

// eachKernel runs a test on a code for each vector instruction set, beside its twin in pure Go.
func eachKernel(t *testing.T, code *wom.Code, test func(c, twin *Codec)) {
	twin := mustCodec(t, code, simd.PureGo)
	for isa := simd.AVX2; isa <= simd.Best(); isa++ {
		test(mustCodec(t, code, isa), twin)
	}
}

func TestKernelsMatchPureGo(t *testing.T) {
	eachCode(t, []int{2, 3, 4, 6, 8, 11, 16, 17, 32}, func(t *testing.T, code *wom.Code, random *rand.Rand) {
		eachKernel(t, code, func(c, twin *Codec) {
			cells := twin.erased
			for write := 1; write <= c.Writes(); write++ {
				data := randomBlock(random)
				next := mustEncode(t, c, cells, data, write)
				if !bytes.Equal(next, mustEncode(t, twin, cells, data, write)) || !bytes.Equal(mustDecode(t, c, next), data) {
					t.Fatalf("instruction set %d differs at write %d", c.isa, write)
				}
				if measure(c.isa, next, c.Levels()) != measure(simd.PureGo, next, c.Levels()) {
					t.Fatalf("instruction set %d measures write %d otherwise", c.isa, write)
				}
				cells = next
			}
		})
	})
}

// judgesAlike compares all that the two make of cells which were left by a write and then damaged.
func judgesAlike(c, twin *Codec, damaged, data []byte, write int) bool {
	got, want := make([]byte, BlockSize), make([]byte, BlockSize)
	if err := c.Decode(got, damaged); !errors.Is(err, twin.Decode(want, damaged)) || err == nil && !bytes.Equal(got, want) {
		return false
	}
	if write < c.Writes() {
		got, want = make([]byte, c.Bytes()), make([]byte, c.Bytes())
		if err := c.Encode(got, damaged, data, write+1); !errors.Is(err, twin.Encode(want, damaged, data, write+1)) || err == nil && !bytes.Equal(got, want) {
			return false
		}
	}
	return measure(c.isa, damaged, c.Levels()) == measure(simd.PureGo, damaged, c.Levels())
}

func TestKernelsJudgeDamageAsPureGoDoes(t *testing.T) {
	for levels, specs := range map[int][]string{
		8:  {"raw", "womv:k=1"},
		16: {"imbalance", "imbalance:a=4", "womv", "womv:k=3", "lattice", "lattice:d=2", "lattice:d=5"},
		20: {"raw"},
		32: {"imbalance", "imbalance:a=4", "womv:k=3", "raw", "lattice:d=3"},
	} {
		for _, spec := range specs {
			t.Run(fmt.Sprint(spec, "/", levels), func(t *testing.T) {
				random := rand.New(rand.NewPCG(2, 2))
				eachKernel(t, mustCode(t, spec, levels), func(c, twin *Codec) {
					cells, data := twin.erased, randomBlock(random)
					for write := 1; write <= c.Writes(); write++ {
						cells = mustEncode(t, c, cells, randomBlock(random), write)
						for state := range 256 {
							if !c.layout.narrow() && state > 33 && state%64 != 0 && state != 255 {
								continue // none of these is a level
							}
							damaged := slices.Clone(cells)
							damaged[random.IntN(len(damaged))] = byte(state)
							if !judgesAlike(c, twin, damaged, data, write) {
								t.Fatalf("instruction set %d judges byte %#x otherwise after write %d", c.isa, state, write)
							}
						}
					}
				})
			})
		}
	}
}

// The kernels divide by multiplying, which would first go wrong beside a power of the base.
func TestDigitsMatchPureGoInEveryAlphabet(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for alphabet := 2; alphabet <= kernel.MaxAlphabet; alphabet++ {
		p, data := newPacking(alphabet), randomBlock(random)
		for group := range blockBits / p.groupBits / 4 {
			power := uint64(1)
			for range random.IntN(p.groupPairs) {
				power *= p.alphabet
			}
			bit, number := group*p.groupBits, random.Uint64N(1<<p.groupBits)/power*power-random.Uint64N(2)
			mask := uint64(1<<p.groupBits-1) << (bit % 8)
			store(data[bit/8:], load(data[bit/8:])&^mask|number<<(bit%8)&mask)
		}
		for isa := simd.AVX2; isa <= simd.Best(); isa++ {
			var batch kernel.Batch
			d := kernel.NewDigits(isa, alphabet, p.groupPairs, p.groupBits)
			n := d.Pairs(isa, data)
			want, packed := make([]uint16, n), bytes.Repeat([]byte{0xA5}, BlockSize)
			p.unpack(want, data, 0)
			d.Unpack(isa, &batch, data, n)
			if !slices.EqualFunc(batch[:n], want, func(a byte, b uint16) bool { return uint16(a) == b }) {
				t.Fatalf("instruction set %d unpacks base %d otherwise", isa, alphabet)
			}
			if length := p.bit(n) / 8; !d.Pack(isa, packed, &batch, n) || !bytes.Equal(packed[:length], data[:length]) {
				t.Fatalf("instruction set %d packs base %d otherwise", isa, alphabet)
			}
			copy(batch[random.IntN(n/p.groupPairs)*p.groupPairs:], bytes.Repeat([]byte{byte(alphabet - 1)}, p.groupPairs))
			if d.Pack(isa, packed, &batch, n) != (p.digitBits > 0) {
				t.Fatalf("instruction set %d misjudges the largest number in base %d", isa, alphabet)
			}
		}
	}
}

// A kernel that refuses sound cells leaves them to the plain loops, which no comparison would show.
func TestKernelsTakeSoundCellsAndAllocateNothing(t *testing.T) {
	eachCode(t, []int{3, 8, 16, 17, 32}, func(t *testing.T, code *wom.Code, random *rand.Rand) {
		_, balanced := code.Imbalance()
		eachKernel(t, code, func(c, twin *Codec) {
			cells, next, data := slices.Clone(twin.erased), make([]byte, c.Bytes()), randomBlock(random)
			for write := 1; write <= c.Writes(); write++ {
				var took bool
				var batch kernel.Batch
				before, after := c.generations[write-1], c.generations[write]
				switch {
				case c.Spec() == "raw" || strings.HasPrefix(c.Spec(), "womv"):
					took = c.uncoded || c.modular != nil && kernel.Raise(c.isa, c.modular, next, cells, data, before.ceiling) > 0 &&
						kernel.Residues(c.isa, c.modular, batch[:BlockSize], next, after.ceiling) > 0
				case balanced && c.layout.narrow() && strings.HasSuffix(c.Spec(), "a=3"):
					took = before.window != nil && after.window != nil && kernel.Update(c.isa, c.fields, before.window, next, cells, data) > 0 &&
						kernel.Decode(c.isa, c.fields, after.window, batch[:BlockSize], next) > 0
				case balanced && c.packing.alphabet < 40:
					took = kernel.Follow(c.isa, before.grid, next, cells, batch[:1000]) && kernel.Values(c.isa, after.grid, batch[:1000], next)
				default:
					took = true
				}
				if c.digits != nil {
					took = took && c.encodeBatches(next, cells, data, write) > c.packing.pairs*9/10 && c.decodeBatches(batch[:BlockSize], next) > c.packing.pairs*9/10
				}
				if !took {
					t.Fatalf("instruction set %d leaves write %d to the plain loops", c.isa, write)
				}
				if testing.AllocsPerRun(1, func() {
					_, _, _ = c.Encode(next, cells, data, write), c.Decode(data, next), measure(c.isa, next, c.Levels())
				}) > 0 {
					t.Fatalf("instruction set %d allocates at write %d", c.isa, write)
				}
				cells, next, data = next, cells, randomBlock(random)
			}
		})
	})
}
