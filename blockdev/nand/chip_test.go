package nand

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func testHeader(levels int) Header {
	return Header{ID: [16]byte{7}, Geometry: Geometry{Levels: levels, Blocks: 3, BlockCells: 4 * 2002, WordlineCells: 2002}, Capacity: 8192, Code: "raw", Update: "frontier"}
}

func newImage(t *testing.T, header Header) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "nand.img")
	testkit.Must(t, Create(path, header))
	return path
}

func TestARefusedProgramChangesNothing(t *testing.T) {
	for levels, wrong := range map[int][]byte{8: {0x12, 0x21, 0x28, 0x82}, 16: {0x1F, 0xF1}, 32: {0x01, 0x20}} {
		chip, err := NewInMemory(testHeader(levels).Geometry)
		testkit.Must(t, err)
		before := bytes.Repeat([]byte{map[bool]byte{true: 0x22, false: 0x02}[levels <= 16]}, chip.Geometry().WordlineBytes())
		testkit.Must(t, chip.Program(1, before, Spare{Generation: 1, Owner: 9}))
		for _, cell := range wrong {
			next := slices.Clone(before)
			next[0]++
			next[len(next)-1] = cell
			if err := chip.Program(1, next, Spare{Generation: 2}); !errors.Is(err, ErrLevel) {
				t.Errorf("%d levels, byte %#x: got %v", levels, cell, err)
			}
			if cells, spare, intact := chip.Read(1); !intact || !bytes.Equal(cells, before) || spare != (Spare{Generation: 1, Owner: 9}) {
				t.Errorf("%d levels, byte %#x: the wordline changed", levels, cell)
			}
		}
		testkit.Must(t, chip.Close())
	}
}

func TestTheChecksumCoversCellsAndSpare(t *testing.T) {
	chip, err := NewInMemory(testHeader(16).Geometry)
	testkit.Must(t, err)
	testkit.Must(t, chip.Program(2, bytes.Repeat([]byte{0x35}, 1001), Spare{Generation: 1, Low: 3, High: 5}))
	cells, area, _ := chip.slot(2)
	for _, part := range [][]byte{cells, area} {
		for i := range part {
			part[i] ^= 4
			if _, _, intact := chip.Read(2); intact {
				t.Fatalf("byte %d of %d can change unseen", i, len(part))
			}
			part[i] ^= 4
		}
	}
	testkit.Must(t, chip.Close())
}

func TestAnImageKeepsProgramsAndErases(t *testing.T) {
	header := testHeader(32)
	path, cells := newImage(t, header), bytes.Repeat([]byte{31}, 2002)
	chip, _, err := Open(path, false)
	testkit.Must(t, err)
	for _, wordline := range []int{3, 4, 7, 8} {
		testkit.Must(t, chip.Program(wordline, cells, Spare{Generation: 1}))
	}
	chip.Erase(1)
	testkit.Must(t, chip.Close())

	for range 2 { // a read-only chip takes the erase, and the file does not
		chip, got, err := Open(path, true)
		testkit.Must(t, err)
		if erased := chip.ErasedBlocks(); got != header || !slices.Equal(erased, []bool{false, true, false}) || chip.Erased(3) || !chip.Erased(2) {
			t.Fatalf("header %+v, erased blocks %v", got, erased)
		}
		chip.Erase(0)
		testkit.Must(t, errors.Join(chip.Sync(), chip.Close()))
	}
	image, err := os.ReadFile(path)
	testkit.Must(t, err)
	if !bytes.HasPrefix(image[header.Geometry.Offset(8):], cells) {
		t.Error("the cells are not at their offset")
	}
}

func inBothHeaders(image []byte, change func(sector []byte)) []byte {
	change(image)
	change(image[len(image)-pageBytes:])
	return image
}

func TestOpenNamesWhatIsWrongWithAnImage(t *testing.T) {
	for cause, spoil := range map[string]func([]byte) []byte{
		"not a womfs image": func(image []byte) []byte { return image[1:] },
		"inside its header": func(image []byte) []byte { return image[:100] },
		"truncated:":        func(image []byte) []byte { return image[:len(image)-1] },
		"wrong checksum":    func(image []byte) []byte { return inBothHeaders(image, func(sector []byte) { sector[40]++ }) },
		"or has format":     func(image []byte) []byte { return inBothHeaders(image, func(sector []byte) { sector[len(magic)]++ }) },
		"); upgrade womfs": func(image []byte) []byte { // whatever the copy says
			return append(headerPage(testHeader(16), formatVersion+1), image[pageBytes:]...)
		},
	} {
		path := newImage(t, testHeader(16))
		image, err := os.ReadFile(path)
		testkit.Must(t, err)
		testkit.Must(t, os.WriteFile(path, spoil(image), 0o600))
		if _, _, err := Open(path, false); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func TestProgramsJustAfterASyncLeaveTheSameImage(t *testing.T) {
	var images [2][]byte
	for i, synced := range []bool{false, true} {
		path := newImage(t, testHeader(16))
		chip, _, err := Open(path, false)
		testkit.Must(t, err)
		for level := range byte(3) {
			if synced {
				testkit.Must(t, chip.Sync())
			}
			testkit.Must(t, chip.Program(5, bytes.Repeat([]byte{level}, 1001), Spare{Generation: int(level) + 1, High: int(level), Owner: 3}))
			if cells, _, intact := chip.Read(5); !intact || cells[1000] != level {
				t.Fatalf("synced %t: level %d does not read back", synced, level)
			}
		}
		testkit.Must(t, chip.Close())
		images[i], err = os.ReadFile(path)
		testkit.Must(t, err)
		clear(images[i][leaseAt:][:leaseBytes])
	}
	if !bytes.Equal(images[0], images[1]) {
		t.Error("the images differ")
	}
}
