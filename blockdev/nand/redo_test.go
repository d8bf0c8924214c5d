package nand

import (
	"bytes"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/womfs/womfs/internal/host/twin"
	"github.com/womfs/womfs/internal/testkit"
)

func redoChips(t testing.TB) (chip, other *Chip) {
	g := Geometry{Levels: 16, Blocks: 40, BlockCells: 1024, WordlineCells: 128, HotLevels: 4, HotCells: 300}
	chip, chipErr := NewInMemory(g)
	other, otherErr := NewInMemory(g)
	testkit.Must(t, chipErr, otherErr)
	t.Cleanup(func() { testkit.Must(t, chip.Close(), other.Close()) })
	return chip, other
}

func TestRedoBringsAnotherChipLevelThroughErasesAndChangesOfMode(t *testing.T) {
	chip, other := redoChips(t)
	g, random := chip.Geometry(), rand.New(rand.NewPCG(1, 1))
	_, whole := chip.TakeChanges(nil)
	if whole {
		t.Error("the first call cannot know what came before it")
	}
	for range 200 {
		for range random.IntN(12) {
			block := random.IntN(2)
			if random.IntN(4) == 0 {
				number := random.IntN(2)
				mode := []Geometry{g.Base(), g.Hot()}[number]
				chip.Erase(block)
				chip.SetMode(block, number, mode.Levels, mode.WordlineCells)
				continue
			}
			w := block*g.Wordlines() + random.IntN(g.Hot().Wordlines())
			next := bytes.Clone(chip.Cells(w))
			next[random.IntN(len(next))] |= 0x11
			testkit.Must(t, chip.Program(w, next, Spare{Generation: 1}))
		}
		changes, whole := chip.TakeChanges(nil)
		testkit.Must(t, other.Redo(changes))
		if !whole || !bytes.Equal(chip.image, other.image) {
			t.Fatalf("the other chip differs, after a list that is whole: %t", whole)
		}
	}
}

func TestTooManyChangesAreNotListed(t *testing.T) {
	chip, _ := redoChips(t)
	chip.TakeChanges(nil)
	for _, programs := range []int{mostSpans, mostSpans + 1, 1} {
		for w := range programs {
			testkit.Must(t, chip.Program(w, bytes.Clone(chip.Cells(w)), Spare{}), chip.Program(w, bytes.Clone(chip.Cells(w)), Spare{}))
		}
		_, whole := chip.TakeChanges(nil)
		if whole != (programs <= mostSpans) {
			t.Errorf("the list of %d wordlines is whole: %t", programs, whole)
		}
	}
}

func FuzzRedoStaysWithinTheWordlines(f *testing.F) {
	chip, _ := redoChips(f)
	end := chip.geometry.wordlinesEnd()
	for _, s := range []span{{0, 8, false}, {pageBytes, pageBytes + 8, false}, {end - 4, end + 4, false}, {pageBytes, 1 << 62, true}, {end, -1 << 63, true}} {
		f.Add(append(s.appendTo(nil), "8 bytes!"...))
	}
	f.Fuzz(func(t *testing.T, changes []byte) {
		_ = chip.Redo(changes) // it may refuse
		if !allZero(chip.image[:pageBytes]) || !allZero(chip.image[end:]) {
			t.Error("it wrote outside them")
		}
	})
}

func TestAnEraseThatReplacesABadPageIsLeftToSync(t *testing.T) {
	g := Geometry{Levels: 16, Blocks: 4, BlockCells: 40_000, WordlineCells: 10_000}
	path := filepath.Join(t.TempDir(), "image")
	testkit.Must(t, Create(path, Header{Geometry: g}))
	start, end := g.blockSpan(1)
	for bad := start; bad < end; bad += pageBytes {
		on := twin.New(1)
		on.Spoil(path, bad)
		chip, _, err := OpenOn(on.Host(), path, false)
		testkit.Must(t, err)
		chip.TakeChanges(nil)
		for _, block := range []int{3, 1} {
			chip.Erase(block)
			_, whole := chip.TakeChanges(nil)
			if whole != (block == 3) {
				t.Errorf("with byte %d bad, the list is whole after the erase of block %d: %t", bad, block, whole)
			}
		}
		testkit.Must(t, chip.Close())
	}
}
