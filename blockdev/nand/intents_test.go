package nand

import (
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestChangedBlocksHasAllThatChangedSinceTheLastCheckpointThatEnded(t *testing.T) {
	for _, blocks := range []int{7, mostRegions, 2*mostRegions + 1} {
		g := Geometry{Levels: 16, Blocks: blocks, BlockCells: 4, WordlineCells: 2}
		path := filepath.Join(t.TempDir(), "image")
		testkit.Must(t, Create(path, Header{Geometry: g}))
		chip, _, err := Open(path, false)
		testkit.Must(t, err)
		if _, known := chip.ChangedBlocks(); known {
			t.Error("a new image has a map")
		}
		chip.EndCheckpoint()
		random, begun := rand.New(rand.NewPCG(1, 1)), 0
		var changed []int
		for range 200 {
			block := []int{random.IntN(blocks), blocks - 1}[random.IntN(4)/3]
			switch random.IntN(5) {
			case 0:
				chip.BeginCheckpoint()
				begun = len(changed)
			case 1:
				chip.EndCheckpoint()
				changed, begun = changed[begun:], 0
			case 2:
				chip.Erase(block)
				changed = append(changed, block)
			case 3:
				chip.Interrupt(2 * block)
				changed = append(changed, block)
			default:
				testkit.Must(t, chip.Program(2*block+1, []byte{0x11}, Spare{Generation: 1}))
				changed = append(changed, block)
			}
			got, known := chip.ChangedBlocks()
			if !known || len(got) > len(changed)*chip.intents.regionBlocks || slices.ContainsFunc(changed, func(b int) bool { return !slices.Contains(got, b) }) {
				t.Fatalf("of %d blocks, %v have changed, and the map has %v, %t", blocks, changed, got, known)
			}
		}
		chip.image[intentsAt] ^= 1
		testkit.Must(t, chip.Close())
		chip, _, err = Open(path, false)
		testkit.Must(t, err)
		chip.Erase(blocks / 2)
		if _, known := chip.ChangedBlocks(); known {
			t.Error("a damaged map counts")
		}
		testkit.Must(t, chip.Close())
	}
}
