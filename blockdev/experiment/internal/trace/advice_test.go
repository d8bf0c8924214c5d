package trace

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// expectAdvice wants an error that has all the parts, and lacks the advice that cannot work.
func expectAdvice(t *testing.T, source Source, useless string, parts ...string) {
	t.Helper()
	_, s, err := scanAll(source)
	if err == nil {
		t.Fatalf("read as %s, want an error with %q", s.Format, parts)
	}
	expectParts(t, err.Error(), parts)
	if strings.Contains(err.Error(), useless) {
		t.Errorf("%q has %q", err, useless)
	}
}

func TestATableIsNotTakenForATracersLog(t *testing.T) {
	for _, c := range []struct{ name, text, columns string }{
		{"reads first", "Read;app;0,5;512;0x0;x\nRead;app;0,6;512;0x0;x\nWrite;app;0,7;4096;0x2000;x\n", "op,-,-,size,offset,-"},
		{"words", "read 0 512\nread 0 512\nwrite 8192 4096\n", "op,offset,size"},
		{"a process last", "R;0x0;512;System (4)\nR;0x0;512;System (4)\nW;0x2000;4096;Idle\n", "op,offset,size,-"},
		{"a CPU first", "cpu0: R 0 512\ncpu1: R 0 512\ncpu0: W 8192 4096\n", "-,op,offset,size"},
		{"a time with a colon", "db 1.5: R 0 512\ndb 1.6: R 0 512\ndb 1.7: W 8192 4096\n", "-,-,op,offset,size"},
		{"some times with a colon", "db 1.5: R 0 512\ndb 1.6: R 0 512\ndb - W 8192 4096\n", "-,-,op,offset,size"},
	} {
		t.Run(c.name, func(t *testing.T) {
			expectAdvice(t, piped(c.text, Source{}), "correct the line", "describe it with --columns")
			want := []Request{sectors(Read, 0, 1), sectors(Read, 0, 1), sectors(Write, 16, 8)}
			expectFrom(t, piped(c.text, Source{Columns: c.columns, Unit: "bytes"}), "columns", want)
		})
	}
}

func TestManyBadLinesAreNotToBeCorrectedOneByOne(t *testing.T) {
	text := strings.Repeat("8,0 0 1 0.1 7 I W 16 8\n8,0 0 2 0.1 7 G W 16 8\n8,0 0 3 0.2 7 D W 16 8\n", 10)
	expectAdvice(t, piped(text, Source{}), "drop --format", "line 3:", "10 of the first 30 lines are not blkparse", "--columns")
	expectAdvice(t, piped(text, Source{Format: "blkparse"}), "correct the line", "drop --format")
}

func TestWhatIsNoTableIsNotToBeDescribed(t *testing.T) {
	for _, text := range []string{`{"op": "W", "offset": 8192, "size": 4096}`, "op=W lba=16 len=8", "Dear reader"} {
		expectAdvice(t, piped(text, Source{}), "--columns", "no known format", "turn it into a table")
	}
}

func TestABinaryFileIsNotToBeDescribed(t *testing.T) {
	noise := make([]byte, 2000)
	_, err := rand.NewChaCha8([32]byte{2}).Read(noise)
	testkit.Must(t, err)
	preamble := strings.Repeat("block size of the device in bytes 4096\n", 15)
	for name, binary := range map[string]string{
		"noise":           string(noise),
		"short":           "\x01\x00\x00\x00\x00\x10\x00\x00",
		"text, noise":     preamble + string(noise),
		"text, zeros":     preamble + string(make([]byte, 2*maxLine)),
		"numbers, zeros":  strings.Repeat("1 4096\n", 100) + string(make([]byte, 2*maxLine)),
		"numbers, noise":  strings.Repeat("1 4096\n", 100) + string(noise),
		"comments, noise": strings.Repeat("# a setting\n", 50) + string(noise),
	} {
		members := []member{{"a.conf", "threads 4\ndepth 32\n"}, {"b.index", "0 0 9\n1 4096 9\n"}, {"c.dat", binary}, {"d.json", strings.Repeat("{}\n", 9000)}}
		for _, columns := range []string{"", "op,offset:bytes,size:bytes"} {
			t.Run(name+"/"+columns, func(t *testing.T) {
				for _, data := range []string{binary, gzipped(t, binary), gzipped(t, tarred(t, members...)), zipped(t, members...)} {
					expectAdvice(t, piped(data, Source{Columns: columns}), "--columns", "is binary", "as text")
				}
				expectAdvice(t, Source{Paths: []string{directory(t, members[:3]...)}, Columns: columns}, "or --columns", "c.dat", "is binary")
			})
		}
	}
}

func TestATableBesideOtherFilesIsToBeDescribed(t *testing.T) {
	archive := tarred(t, member{"a.pdf", "%PDF-1.4\n" + string(make([]byte, 1<<16))}, member{"b.bin", "\x00\x01"}, member{"io", table(1000, "W %d 8", 8)})
	expectError(t, archive, "", "standard input/io", "describe it with --columns")
	expectErrorFrom(t, piped(archive, Source{Columns: "offset:4K,op,-"}), "standard input/io", `line 1: operation "8"`)
}

func TestADamagedLineMakesNoTraceBinary(t *testing.T) {
	expectError(t, strings.Repeat(day1, 30)+"\x00\x00\x00\x00\x00\x00\x00\x00"+day2, "", "line 31:", "correct the line")
}

func TestTheNoteOnAFileThatIsPassedOverKeepsItsWholeShape(t *testing.T) {
	dir := directory(t, member{"day.csv", "4096;512\n"}, member{"sizes.csv", "x;y\n1.5;-2\n"})
	source := Source{Paths: []string{dir}, Columns: "offset:bytes,size:bytes"}
	expectFrom(t, source, "columns", []Request{sectors(Write, 8, 1)}, `of the shape "offset;size"`)
}
