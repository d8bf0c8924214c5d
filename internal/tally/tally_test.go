package tally

import (
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestAmongManyNamesTheTableBoundsEachTrueCountAndAddsUp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var files Tally
	truth := map[string]uint64{}
	const writes = 400_000
	for i := range writes {
		name := "/once" + strconv.Itoa(i)
		switch {
		case i%10 == 0:
			name = "/journal"
		case i%10 == 1 && i > writes/2:
			name = "/late" + strconv.Itoa(random.IntN(5))
		case i%50_000 == 2:
			name = "/late0" // and is forgotten in between
		}
		files.Add(name, 1, 100)
		truth[name]++
		if len(files.files) > maxNames {
			t.Fatalf("%d names are kept", len(files.files))
		}
	}
	table := files.Table()
	var programs, bytes uint64
	for i, f := range table {
		programs += f.Programs
		bytes += f.Bytes
		if i < listed && (f.Programs > truth[f.Name] || f.Programs+f.Missed < truth[f.Name] || f.Missed > 2*writes/maxNames) {
			t.Errorf("%+v had %d", f, truth[f.Name])
		}
	}
	if want := (File{"/journal", writes / 10, writes * 10, 0.1, 0}); table[0] != want || table[5].Programs < 1000 || table[listed].Name != Others {
		t.Errorf("got %+v", table)
	}
	if programs != writes || bytes != 100*writes {
		t.Errorf("%d programs and %d bytes in all", programs, bytes)
	}
}

func TestNoNameHasAControlCharacterOrLooksLikeAnother(t *testing.T) {
	for name, want := range map[string]string{
		"/é 日本\"": "/é 日本\"", "/a\nb": `/a\nb`, `/a\nb`: `/a\\nb`, "/\x1b[0m": `/\x1b[0m`, "/\xff": `/\xff`, "/\u202e": `/\u202e`, `/\"`: `/\\"`,
	} {
		if got := Printable(name); got != want {
			t.Errorf("%q became %s", name, got)
		}
	}
}
