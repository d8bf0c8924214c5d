package wear

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/internal/testkit"
	"github.com/womfs/womfs/wom"
)

func newModel(t testing.TB, p Params, levels int) *Model {
	t.Helper()
	m, err := New(p, nand.Geometry{Levels: levels, Blocks: 1})
	testkit.Must(t, err)
	return m
}

// cycles takes wordlines through all the writes of a code, and returns the last cells and the differences of all.
func cycles(t testing.TB, spec string, levels, wordlines int) (cells []byte, differences []uint64) {
	t.Helper()
	code, err := wom.New(spec, levels)
	testkit.Must(t, err)
	codec, err := balance.New(code)
	testkit.Must(t, err)
	random, data, next := rand.NewChaCha8([32]byte{}), make([]byte, balance.BlockSize), make([]byte, codec.Bytes())
	cells, differences = make([]byte, codec.Bytes()), make([]uint64, levels)
	for i := range wordlines * codec.Writes() {
		_, _ = random.Read(data)
		testkit.Must(t, codec.Encode(next, cells, data, 1+i%codec.Writes()))
		cells, next = next, cells
		figures := balance.Measure(cells, levels)
		for difference := range differences {
			differences[difference] += uint64(figures.Differences[difference])
		}
	}
	return cells, differences
}

func TestTheRatesAndLifespansOfTheCodes(t *testing.T) {
	m := newModel(t, Params{Endurance: Rated, ECC: DefaultECC}, 16)
	near := func(what string, got, want, within float64) {
		t.Logf("%s: %.4g", what, got)
		if math.Abs(got/want-1) > within {
			t.Errorf("%s is %.4g, not %.4g", what, got, want)
		}
	}
	near("the limit", m.Limit(), 5.57e-3, 0.002)
	near("k", m.noise.growth*1000, 0.672, 0.002)
	for spec, want := range map[string][3]float64{"raw": {5.09e-4, 5.57e-3, 1}, "womv": {7.2e-5, 1.9e-3, 1.65}, "imbalance": {3.6e-5, 1.3e-3, 1.86}} {
		_, differences := cycles(t, spec, 16, 200)
		near(spec+" when new", m.Rate(differences, 0), want[0], 0.015)
		near(spec+" at the endurance", m.Rate(differences, 1000), want[1], 0.04) // given to two digits
		near(spec+"'s lifespan", m.Lifespan(differences)/1000, want[2], 0.005)
	}
}

func TestUncodedDataWearsOutAtTheEnduranceWithAnyCells(t *testing.T) {
	for _, levels := range []int{4, 8, 12, 16, 32} {
		_, differences := cycles(t, "raw", levels, 200)
		if got := newModel(t, Params{Endurance: 500, ECC: DefaultECC}, levels).Lifespan(differences); math.Abs(got-500) > 2 {
			t.Errorf("%d levels: %v cycles", levels, got)
		}
	}
}

func TestErrorsAreDrawnAtTheRateOfEachCell(t *testing.T) {
	for _, c := range []struct {
		spec   string
		levels int
	}{{"raw", 16}, {"imbalance", 16}, {"womv", 32}} {
		const reads, age = 3000, 1500
		m := newModel(t, Params{Endurance: 1000, Age: age, Errors: true, Seed: 7}, c.levels)
		cells, _ := cycles(t, c.spec, c.levels, 1)
		levels, original := balance.Levels(cells, c.levels), slices.Clone(cells)
		difference := func(i int) int {
			i = min(i, len(levels)-2)
			return max(levels[i]-levels[i+1], levels[i+1]-levels[i])
		}
		got, want := make([]float64, c.levels), make([]float64, c.levels)
		for i := range levels {
			want[difference(i)] += reads * m.noise.worn(age).BER(c.levels, difference(i))
		}
		reader, misread := m.NewReader(), make([]byte, len(cells))
		for read := range uint64(reads) {
			wrong, _ := reader.Draw(read, 0, cells, slices.Max(levels)-slices.Min(levels), misread)
			for i, level := range balance.Levels(misread, c.levels) {
				if level == levels[i] {
					continue
				}
				got[difference(i)], wrong = got[difference(i)]+1, wrong-1
				if max(level-levels[i], levels[i]-level) != 1 || level >= c.levels {
					t.Fatalf("%s: level %d was read as %d", c.spec, levels[i], level)
				}
			}
			if wrong != 0 || !bytes.Equal(cells, original) {
				t.Fatalf("%s: the count is off by %d, or the cells have changed", c.spec, wrong)
			}
		}
		for d := range got {
			if math.Abs(got[d]-want[d]) > 4*math.Sqrt(want[d]) {
				t.Errorf("%s, difference %d: %v errors, want %.0f", c.spec, d, got[d], want[d])
			}
		}
	}
}

func TestUncorrectableReadsFollowTheBinomialTail(t *testing.T) {
	const reads, codewords = 20000, 4
	cells := bytes.Repeat([]byte{0x52}, codewords*CodewordCells/2) // each 3 from the next
	for _, ecc := range []int{0, 10, 40} {
		m := newModel(t, Params{Endurance: 1000, Age: map[int]float64{0: 0, 10: 1300, 40: 2700}[ecc], ECC: ecc, Errors: true}, 16)
		sound := distuv.Binomial{N: CodewordCells, P: m.noise.worn(m.Wear(0)).BER(16, 3)}.CDF(float64(ecc))
		share, failed, reader := 1-math.Pow(sound, codewords), 0.0, m.NewReader()
		for read := range uint64(reads) {
			if _, uncorrectable := reader.Draw(read, 0, cells, 3, nil); uncorrectable {
				failed++
			}
		}
		if share < 0.02 || share > 0.98 || math.Abs(failed-reads*share) > 4*math.Sqrt(reads*share*(1-share)) {
			t.Errorf("ecc %d: %v reads failed, want %.0f", ecc, failed, reads*share)
		}
	}
}

func TestTheSeedAndTheNumberOfAReadDecideItsErrors(t *testing.T) {
	cells, _ := cycles(t, "raw", 16, 1)
	draw := func(seed, read uint64) []byte {
		misread := make([]byte, len(cells))
		newModel(t, Params{Endurance: 10, Age: 10, Errors: true, Seed: seed}, 16).NewReader().Draw(read, 0, cells, 15, misread)
		return misread
	}
	if first := draw(1, 1); !bytes.Equal(first, draw(1, 1)) || bytes.Equal(first, draw(2, 1)) || bytes.Equal(first, draw(1, 2)) {
		t.Error("the errors do not follow the seed")
	}
}

func TestARecordKeepsTheWearAndUnseenErasesAddOneEach(t *testing.T) {
	p := Params{Endurance: 100, ECC: DefaultECC, Age: 7}
	m, later := newModel(t, p, 16), newModel(t, p, 16)
	m.Erased(0, func() float64 { return 15 })
	m.Programmed(0, []uint32{5, 300})
	record := m.Record(0)
	if !later.Load(0, record) || later.Wear(0) != 9 || !bytes.Equal(later.Record(0), record) || later.Load(0, record[:len(record)-2]) || later.Load(1, record) {
		t.Errorf("the wear is %v", later.Wear(0))
	}
	later.CatchUp(0, 4)
	if later.Wear(0) != 12 {
		t.Errorf("after three more erases the wear is %v", later.Wear(0))
	}
}

func TestABlockIsJudgedByItsWorstWriteThroughARestart(t *testing.T) {
	p := Params{Endurance: 1000, ECC: DefaultECC, Age: 1000, Law: Erases}
	level, steep := []uint32{1000}, []uint32{15: 10}
	m, together := newModel(t, p, 16), newModel(t, p, 16)
	for write, differences := range [][]uint32{level, steep, level} {
		m.ProgrammedAs(0, write+1, differences)
		together.Programmed(0, differences)
	}
	later, record := newModel(t, p, 16), m.Record(0)
	if !later.Load(0, record) || !m.Worn(0, nil) || !later.Worn(0, nil) || together.Worn(0, nil) {
		t.Errorf("worn: %t, after a restart %t, and by the mean %t", m.Worn(0, nil), later.Worn(0, nil), together.Worn(0, nil))
	}
	later.ProgrammedAs(0, 2, level)
	if later.Worn(0, nil) {
		t.Error("after a restart, more of the worst write did not count with it")
	}
	if format2 := record[:len(record)-1]; !later.Load(0, format2) || !later.Worn(0, nil) {
		t.Error("a record of format 2 lost its differences")
	}
	m.Erased(0, nil)
	if m.Worn(0, nil) {
		t.Error("an erase left the worst write")
	}
}
