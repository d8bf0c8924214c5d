package nand

import (
	"bytes"
	"encoding/binary"
	"os"
	"testing"
)

// headerPage returns the start of an image of a format version.
func headerPage(header Header, version uint32) []byte {
	sector, _ := header.marshal()
	page := make([]byte, headerBytes)
	copy(page, sector[:sectorBytes-4])
	binary.LittleEndian.PutUint32(page[len(magic):], version)
	putChecksum(page[:map[bool]int{true: headerBytes, false: sectorBytes}[version == 1]])
	return page
}

func TestOnlyStampsMigrateAnImage(t *testing.T) {
	header, stamps := testHeader(16), Stamps{Stamp{1, 7}, Stamp{2, 9}}
	path := newImage(t, header)
	must(t, os.WriteFile(path, append(headerPage(header, 1), make([]byte, header.Geometry.ImageBytes()-headerBytes)...), 0o600))
	for _, step := range []struct {
		readOnly, stamp bool
		before          Stamps
		version         uint32
	}{{true, true, Stamps{}, 1}, {false, false, Stamps{}, 1}, {false, true, Stamps{}, 2}, {true, false, stamps, 2}} {
		chip, got, err := Open(path, step.readOnly)
		must(t, err)
		if before, err := chip.Stamps(); err != nil || before != step.before || got != header {
			t.Fatalf("%+v: %+v, %+v, %v", step, got, before, err)
		}
		if step.stamp {
			must(t, chip.SetStamps(stamps))
		}
		must(t, chip.Close())
		if image, err := os.ReadFile(path); err != nil || versionOf(image) != step.version {
			t.Fatalf("%+v: version %d, %v", step, versionOf(image), err)
		}
	}
}

func TestStampsOutliveEitherCopy(t *testing.T) {
	chip, err := NewInMemory(testHeader(16).Geometry)
	must(t, err)
	must(t, chip.SetStamps(Stamps{Stamp{1, 7}, Stamp{2, 9}}))
	older, want := bytes.Clone(chip.image), Stamps{Stamp{2, 9}, Stamp{2, 9}}
	for _, at := range []int{firstStamps, secondStamps} {
		for i := range stampsBytes {
			for _, spoil := range []func(){func() { chip.image[at+i] ^= 0x80 }, func() { copy(chip.image[at+i:], older[at+i:at+stampsBytes]) }} {
				must(t, chip.SetStamps(want))
				spoil()
				if got, err := chip.Stamps(); got != want || err != nil {
					t.Fatalf("byte %d: %+v, %v", at+i, got, err)
				}
			}
		}
	}
	chip.image[firstStamps]++
	chip.image[secondStamps]++
	if _, err := chip.Stamps(); err == nil {
		t.Error("damage to both copies passed")
	}
	must(t, chip.Close())
}

func FuzzHeader(f *testing.F) {
	for version := range uint32(formatVersion + 2) {
		f.Add(headerPage(testHeader(16), version)[:160])
	}
	f.Fuzz(func(t *testing.T, start []byte) {
		if _, err := parseHeader(start); err == nil && len(start) < headerBytes {
			t.Fatal("a short header passed")
		}
		page := make([]byte, headerBytes)
		copy(page, start)
		putChecksum(page[:sectorBytes]) // or nothing would get past them
		putChecksum(page)
		header, err := parseHeader(page)
		if err != nil {
			return
		}
		if again, err := parseHeader(headerPage(header, formatVersion)); err != nil || again != header || header.Geometry.ImageBytes() <= headerBytes {
			t.Errorf("%+v comes back as %+v, %v", header, again, err)
		}
	})
}
