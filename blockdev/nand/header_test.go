package nand

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"testing"

	"github.com/womfs/womfs/internal/host/twin"
	"github.com/womfs/womfs/internal/testkit"
)

// headerPage returns the start of an image of a format version.
func headerPage(header Header, version uint32) []byte {
	sector, _ := header.marshal(version)
	page := make([]byte, pageBytes)
	copy(page, sector)
	if version == 1 {
		clear(page[sectorBytes-4:])
		putChecksum(page)
	}
	return page
}

func TestOnlyStampsMigrateAnImage(t *testing.T) {
	header, stamps := testHeader(16), Stamps{Stamp{1, 7}, Stamp{2, 9}}
	g := header.Geometry
	for _, old := range []uint32{1, 2} {
		path := newImage(t, header)
		testkit.Must(t, errors.Join(os.WriteFile(path, headerPage(header, old), 0o600), os.Truncate(path, g.wordlinesEnd())))
		for _, step := range []struct {
			readOnly, stamp bool
			before          Stamps
			version         uint32
			size            int64
		}{
			{true, true, Stamps{}, old, g.wordlinesEnd()},
			{false, false, Stamps{}, old, g.wordlinesEnd()},
			{false, true, Stamps{}, formatVersion, g.ImageBytes()},
			{true, false, stamps, formatVersion, g.ImageBytes()},
		} {
			chip, got, err := Open(path, step.readOnly)
			testkit.Must(t, err)
			before, err := chip.Stamps()
			if err != nil || before != step.before || got != header || chip.HeaderDamage() != nil {
				t.Fatalf("%+v: %+v, %+v, %v, %v", step, got, before, err, chip.HeaderDamage())
			}
			if step.stamp {
				testkit.Must(t, chip.SetStamps(stamps))
			}
			testkit.Must(t, chip.Close())
			image, err := os.ReadFile(path)
			testkit.Must(t, err)
			version := binary.LittleEndian.Uint32(image[len(magic):])
			if version != step.version || int64(len(image)) != step.size {
				t.Fatalf("%+v: version %d in %d bytes", step, version, len(image))
			}
		}
	}
}

func TestStampsOutliveAnyTwoCopies(t *testing.T) {
	chip, err := NewInMemory(testHeader(16).Geometry)
	testkit.Must(t, err)
	testkit.Must(t, chip.SetStamps(Stamps{Stamp{1, 7}, Stamp{2, 9}}))
	older, want := bytes.Clone(chip.image), Stamps{Stamp{2, 9}, Stamp{2, 9}}
	reopened := func() (Stamps, error) { return newChip(chip.geometry, chip.medium, nil).Stamps() }
	copies := []int{firstStamps, secondStamps, int(chip.geometry.stampsCopy())}
	for _, spared := range copies {
		for i := range stampsBytes {
			for _, spoil := range []func(at int){
				func(at int) { chip.image[at+i] ^= 0x80 },
				func(at int) { copy(chip.image[at+i:], older[at+i:at+stampsBytes]) },
			} {
				testkit.Must(t, chip.SetStamps(want))
				for _, at := range copies {
					if at != spared {
						spoil(at)
					}
				}
				got, err := reopened()
				if got != want || err != nil {
					t.Fatalf("byte %d of all but the copy at %d: %+v, %v", i, spared, got, err)
				}
			}
		}
	}
	testkit.Must(t, chip.SetStamps(want))
	for _, at := range copies {
		chip.image[at]++
	}
	if _, err := reopened(); err == nil {
		t.Error("damage to every copy passed")
	}
	testkit.Must(t, chip.Close())
}

func TestAnyOnePageOfTheHeaderCanBeLostAndIsReplaced(t *testing.T) {
	header, stamps := testHeader(16), Stamps{Stamp{1, 7}, Stamp{2, 9}}
	g := header.Geometry
	overwrite := func(path string, with byte, offset int64) {
		image, err := os.ReadFile(path)
		testkit.Must(t, err)
		copy(image[offset:], bytes.Repeat([]byte{with}, pageBytes))
		testkit.Must(t, os.WriteFile(path, image, 0o600))
	}
	for way, lose := range map[string]func(on *twin.Twin, path string, page int64){
		"unreadable": (*twin.Twin).Spoil,
		"ones":       func(_ *twin.Twin, path string, page int64) { overwrite(path, 0xFF, page) },
		"zeros":      func(_ *twin.Twin, path string, page int64) { overwrite(path, 0, page) },
	} {
		on, path := twin.New(1), newImage(t, header)
		// damage opens the image, which must have its header and stamps, and writes the stamps again.
		damage := func(want Stamps) error {
			chip, got, err := OpenOn(on.Host(), path, false)
			testkit.Must(t, err)
			found, err := chip.Stamps()
			if got != header || found != want || err != nil {
				t.Fatalf("%s: %+v, %+v, %v", way, got, found, err)
			}
			testkit.Must(t, errors.Join(chip.SetStamps(stamps), chip.Sync(), chip.Close()))
			return chip.HeaderDamage()
		}
		testkit.Must(t, damage(Stamps{}))
		for _, page := range []int64{0, g.stampsCopy(), g.headerCopy(), 0} {
			lose(on, path, page)
			unseen := way == "zeros" && page == g.stampsCopy() // which is how a new image has it
			if damage(stamps) == nil && !unseen {
				t.Errorf("the page at %d is %s, and nothing says so", page, way)
			}
			testkit.Must(t, damage(stamps))
		}
	}
}

func FuzzHeader(f *testing.F) {
	for version := range uint32(formatVersion + 2) {
		f.Add(headerPage(testHeader(16), version)[:160])
	}
	f.Fuzz(func(t *testing.T, start []byte) {
		if _, _, err := parseHeader(start); err == nil && len(start) < pageBytes {
			t.Fatal("a short header passed")
		}
		page := make([]byte, pageBytes)
		copy(page, start)
		putChecksum(page[:sectorBytes]) // or nothing would get past them
		putChecksum(page)
		header, _, err := parseHeader(page)
		if err != nil {
			return
		}
		if again, _, err := parseHeader(headerPage(header, formatVersion)); err != nil || again != header || header.Geometry.ImageBytes() <= pageBytes {
			t.Errorf("%+v comes back as %+v, %v", header, again, err)
		}
	})
}
