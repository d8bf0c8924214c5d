package balance

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/womfs/womfs/internal/simd"
	"github.com/womfs/womfs/wom"
)

func mustCode(t testing.TB, spec string, levels int) *wom.Code {
	t.Helper()
	code, err := wom.New(spec, levels)
	if err != nil {
		t.Fatal(err)
	}
	return code
}

func mustCodec(t testing.TB, code *wom.Code, isa simd.ISA) *Codec {
	t.Helper()
	codec, err := newCodec(code, isa)
	if err != nil {
		t.Fatal(err)
	}
	return codec
}

func mustEncode(t testing.TB, c *Codec, cells, data []byte, write int) []byte {
	t.Helper()
	next := make([]byte, c.Bytes())
	if err := c.Encode(next, cells, data, write); err != nil {
		t.Fatalf("write %d: %v", write, err)
	}
	return next
}

func mustDecode(t testing.TB, c *Codec, cells []byte) []byte {
	t.Helper()
	data := bytes.Repeat([]byte{0xA5}, BlockSize)
	if err := c.Decode(data, cells); err != nil {
		t.Fatal(err)
	}
	return data
}

// randomBlock is noise, or now and then one repeated byte, which reaches the extreme states.
func randomBlock(random *rand.Rand) []byte {
	if random.IntN(4) == 0 {
		return bytes.Repeat([]byte{[]byte{0, 0xFF, byte(random.Uint32())}[random.IntN(3)]}, BlockSize)
	}
	block := make([]byte, BlockSize)
	for i := range block {
		block[i] = byte(random.Uint32())
	}
	return block
}

// eachCode runs a test on each family of codes, at each of the levels where it exists.
func eachCode(t *testing.T, levels []int, test func(*testing.T, *wom.Code, *rand.Rand)) {
	specs := []string{"imbalance", "imbalance:a=4", "imbalance:a=7", "stack", "stack:a=5", "lattice", "lattice:d=2", "lattice:d=5", "womv:k=1", "womv", "womv:k=4", "raw"}
	for _, spec := range specs {
		for _, q := range levels {
			code, err := wom.New(spec, q)
			if err != nil {
				continue
			}
			run := func(name string, code *wom.Code) {
				t.Run(fmt.Sprintf("%s/%d", name, q), func(t *testing.T) { test(t, code, rand.New(rand.NewPCG(1, uint64(q)))) })
			}
			run(spec, code)
			if naive, err := code.Naive(); err == nil {
				run(spec+"-naive", naive)
			}
		}
	}
}

func TestEveryCodeStoresEveryWrite(t *testing.T) {
	var levels []int
	for q := 2; q <= 32; q++ {
		levels = append(levels, q)
	}
	if testing.Short() {
		levels = []int{8, 32}
	}
	eachCode(t, levels, func(t *testing.T, code *wom.Code, random *rand.Rand) {
		c := mustCodec(t, code, simd.Best())
		if got, limit := float64(blockBits)/float64(c.packing.pairs), math.Log2(float64(c.packing.alphabet)); got < 0.97*limit || got > limit {
			t.Errorf("%.3f bits a pair, of %.3f", got, limit)
		}
		cells := c.erased
		for write := 1; write <= c.Writes(); write++ {
			data := randomBlock(random)
			next := mustEncode(t, c, cells, data, write)
			if !bytes.Equal(mustDecode(t, c, next), data) || !c.Check(next, write) {
				t.Fatalf("write %d does not read back", write)
			}
			before, after := Levels(cells, c.Levels()), Levels(next, c.Levels())
			for i := range after {
				if after[i] < before[i] || after[i] > c.Ceiling(write) || after[i] >= c.Levels() {
					t.Fatalf("write %d takes cell %d from %d to %d", write, i, before[i], after[i])
				}
			}
			if d, bounded := code.Imbalance(); bounded && slices.Max(after)-slices.Min(after) > d {
				t.Fatalf("write %d leaves levels %d to %d, more than %d apart", write, slices.Min(after), slices.Max(after), d)
			}
			cells = next
		}
	})
}

func TestThePapersWordline(t *testing.T) {
	frontier := mustCode(t, "imbalance", 16)
	naive, err := frontier.Naive()
	if err != nil {
		t.Fatal(err)
	}
	for code, want := range map[*wom.Code][]int{frontier: {3, 2, 4, 2}, naive: {1, 0, 4, 2}} {
		c, data := mustCodec(t, code, simd.Best()), make([]byte, BlockSize)
		data[0] = 1 | 5<<3
		cells := mustEncode(t, c, nil, data, 1)
		if got := Levels(cells, 16)[:4]; !slices.Equal(got, []int{1, 0, 2, 1}) {
			t.Errorf("first write: %v", got)
		}
		data[0] = 1 | 2<<3
		if got := Levels(mustEncode(t, c, cells, data, 2), 16)[:4]; !slices.Equal(got, want) {
			t.Errorf("second write: %v, want %v", got, want)
		}
	}
}

func TestMeasureCountsEveryNeighbour(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 300 {
		levels := 2 + random.IntN(31)
		floor, l := random.IntN(levels), layoutFor(levels)
		pairs := 1 + random.IntN(1<<random.IntN(15))
		cells := make([]byte, pairs*l.pairBytes())
		for pair := range pairs {
			l.setState(cells, pair, floor+random.IntN(levels-floor)|(floor+random.IntN(levels-floor))<<l.shift)
		}
		list := Levels(cells, levels)
		want := Figures{Low: slices.Min(list), High: slices.Max(list)}
		for i := 1; i < len(list); i++ {
			want.Differences[max(list[i]-list[i-1], list[i-1]-list[i])]++
		}
		for isa := simd.PureGo; isa <= simd.Best(); isa++ {
			if got := measure(isa, cells, levels); got != want {
				t.Fatalf("instruction set %d, %d pairs: got %v, want %v", isa, pairs, got, want)
			}
		}
	}
}

func TestMendKeepsWhatATearReadsAs(t *testing.T) {
	eachCode(t, []int{8, 16, 32}, func(t *testing.T, code *wom.Code, random *rand.Rand) {
		c := mustCodec(t, code, simd.Best())
		if !c.TearSafe() {
			return
		}
		history, blocks := [][]byte{c.erased}, [][]byte{nil}
		for write := 1; write <= c.Writes(); write++ {
			blocks = append(blocks, randomBlock(random))
			history = append(history, mustEncode(t, c, history[write-1], blocks[write], write))
		}
		for since := 1; since < c.Writes(); since++ {
			last := since + 1 + random.IntN(min(3, c.Writes()-since))
			torn := slices.Clone(history[since])
			for at := 0; at < len(torn); at += 512 {
				copy(torn[at:], history[since+random.IntN(last-since+1)][at:min(at+512, len(torn))])
			}
			if recorded := since + random.IntN(last-since+1); !bytes.Equal(torn, history[recorded]) && !c.Torn(torn, since, recorded, false) {
				t.Fatalf("a tear of writes %d to %d passes for damage", since, last)
			}
			mended := make([]byte, len(torn))
			write, err := c.Mend(mended, torn, since)
			if err != nil || write > last || !c.Check(mended, write) {
				t.Fatalf("writes %d to %d mend to %d: %v", since, last, write, err)
			}
			data := mustDecode(t, c, mended)
			if !bytes.Equal(data, mustDecode(t, c, torn)) {
				t.Fatal("mending changed the data")
			}
			for i := range data {
				var changed byte
				for _, block := range blocks[since+1 : last+1] {
					changed |= block[i] ^ blocks[since][i]
				}
				if (data[i]^blocks[since][i])&^changed != 0 {
					t.Fatalf("byte %d lost a bit that no write changed", i)
				}
			}
		}
	})
}
