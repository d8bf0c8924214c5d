package trace

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
	"github.com/womfs/womfs/internal/recording"
	"github.com/womfs/womfs/internal/testkit"
)

// The limits of the packages lines, detect and parse, which the tests must reach.
const (
	sampleLines = lines.SampleLines
	maxLine     = 8 << 10
	maxDepth    = 5
	maxMembers  = 100_000
	maxTransfer = parse.MaxTransfer
	runEvents   = 1 << 18
	repeatRows  = 1 << 15
)

func textFormats(t *testing.T) []parse.Format {
	t.Helper()
	formats, err := parse.FormatsNamed("")
	testkit.Must(t, err)
	return formats
}

// fixtures spells the requests of fixtureRequests in every format.
func fixtures() map[string]string {
	return map[string]string{
		"msr":     "128166372003061629,web,3,Write,1048576,4096,310\n128166372003071629,web,0,Read,2097664,1024,95\n128166372003081629,web,3,Write,549755813888,65536,720\n",
		"alibaba": "7,W,1048576,4096,1577808000000626\n2,R,2097664,1024,1577808000000700\n7,W,549755813888,65536,1577808000000911\n",
		"tencent": "1538323200,2048,8,1,1063\n1538323200,4097,2,0,2313\n1538323201,1073741824,128,1,1063\n",
		"spc":     "3,2048,4096,w,0.000000\n0,4097,1024,r,0.026214\n3,1073741824,65536,W,0.117964\n",
		"systor":  "1456095145.1,0.0008,W,4,1048576,4096\n1456095145.2,,R,0,2097664,1024\n1456095145.3,0.0002,W,4,549755813888,65536\n",
		"fiu":     "8996652 42 nfsd 2048 8 W 6 0 0123456789abcdef0123456789abcdef\n8996653 42 nfsd 4097 2 R 6 1 1123456789abcdef0123456789abcdef\n8996654 0 swapper 1073741824 128 W 6 0 2123456789abcdef0123456789abcdef\n",
		"disksim": "0 3 2048 8 0\n26.5 0 4097 2 1\n117 3 1073741824 128 0\n",
		"blkparse": "  8,16 0 1 0.000000001 77 D WS 2048 + 8 [db]\n  8,0 1 1 0.000000002 77 D RA 4097 + 2 [db]\n" +
			"  8,16 0 2 0.000000003 78 D W 1073741824 + 128 [Web Content]\n",
		"scsi": "1,100,2a,4096,2048\n1,101,28,1024,4097\n1,102,8a,65536,1073741824\n",
		"ftrace": "  db-77 [000] d... 10.000100: block_rq_issue: 8,16 WS 4096 () 2048 + 8 [db]\n  db-77 [001] d... 10.000200: block_rq_issue: 8,0 RA 1024 () 4097 + 2 [db]\n" +
			"  Web Content-78 [001] d... 10.000300: block_rq_issue: 8,16 W 65536 () 1073741824 + 128 [Web Content]\n",
		"biosnoop": "TIME(s) COMM PID DISK T SECTOR BYTES LAT(ms)\n0.000000 db 77 sdb W 2048 4096 0.50\n0.000200 db 77 sda R 4097 1024 0.40\n" +
			"0.000900 Web Content 78 sdb W 1073741824 65536 0.60\n",
		"womfs": "time_us,op,offset,length,host_bytes,host_writes,file\n5,write,1048576,4096,4096,1,/b\n12,read,2097664,1024,1024,0,/a\n" +
			"30,write,549755813888,65536,65536,1,/b\n31,end,,,,,\n",
		"fio": "fio version 2 iolog\n/dev/b add\n/dev/b open\n/dev/b write 1048576 4096\n/dev/a read 2097664 1024\n/dev/b write 549755813888 65536\n",
	}
}

// repeated joins copies of a fixture. A recording keeps only its first header.
func repeated(text string, copies int) string {
	body := strings.TrimPrefix(text, recording.Header+"\n")
	return text + strings.Repeat(body, copies-1)
}

func fixtureRequests(format string) []Request {
	requests := []Request{
		{Op: Write, Offset: 1 << 20, Length: 4096},
		{Op: Read, Device: 1, Offset: 4097 * 512, Length: 1024},
		{Op: Write, Offset: 1 << 39, Length: 65536},
	}
	if format == "scsi" || format == "womfs" { // these formats name no devices
		requests[1].Device = 0
	}
	return requests
}

// piped is text on standard input.
func piped(text string, s Source) Source {
	s.Paths, s.Stdin = []string{"-"}, strings.NewReader(text)
	return s
}

func scanText(text, format string) ([]Request, Summary, error) {
	return scanAll(piped(text, Source{Format: format}))
}

func scanAll(source Source) ([]Request, Summary, error) {
	var requests []Request
	summary, err := Scan(source, func(r Request) error {
		r.Recorded = nil // Recorded is valid only until the next request
		requests = append(requests, r)
		return nil
	})
	return requests, summary, err
}

// expect detects the format of text and compares its requests, but not their lines and times.
func expect(t *testing.T, text, format string, want []Request, notes ...string) {
	t.Helper()
	expectFrom(t, piped(text, Source{}), format, want, notes...)
}

func expectFrom(t *testing.T, source Source, format string, want []Request, notes ...string) Summary {
	t.Helper()
	got, summary, err := scanAll(source)
	if err != nil {
		t.Fatal(err)
	}
	for i := range got {
		got[i].Line, got[i].Time, got[i].DeviceName = 0, 0, ""
	}
	if summary.Format != format || !slices.Equal(got, want) {
		t.Errorf("got %s %v, want %s %v", summary.Format, got, format, want)
	}
	expectParts(t, strings.Join(summary.Notes, "\n"), notes)
	return summary
}

func expectError(t *testing.T, text, format string, parts ...string) {
	t.Helper()
	expectErrorFrom(t, piped(text, Source{Format: format}), parts...)
}

func expectErrorFrom(t *testing.T, source Source, parts ...string) {
	t.Helper()
	got, summary, err := scanAll(source)
	if err == nil {
		t.Fatalf("read as %s %v, want an error with %q", summary.Format, got[:min(len(got), 5)], parts)
	}
	expectParts(t, err.Error(), parts)
}

func expectParts(t *testing.T, message string, parts []string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(message, part) {
			t.Errorf("%q lacks %q", message, part)
		}
	}
}

func gzipped(t testing.TB, text string) string {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := w.Write([]byte(text))
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestSavedForms(t *testing.T) {
	encode := func(e encoding.Encoding) func(string) string {
		return func(s string) string {
			encoded, err := e.NewEncoder().String(s)
			if err != nil {
				t.Fatal(err)
			}
			return encoded
		}
	}
	prefix := func(p string) func(string) string { return func(s string) string { return p + s } }
	endLines := func(end string) func(string) string { return strings.NewReplacer("\n", end).Replace }
	forms := map[string]func(string) string{
		"clean":          prefix(""),
		"BOM":            prefix("\ufeff"),
		"title":          prefix("Block trace of server 12\nExported 2024-01-05\n-----\n"),
		"comments":       func(s string) string { return "# 1 2 3 4 5\n### Notes\n" + endLines("\n#,1,2\n")(s) },
		"sep":            prefix("sep=,\n"),
		"CRLF":           endLines("\r\n"),
		"CR":             endLines("\r"),
		"blank lines":    endLines(" \n\n\t\n,,,,\n"),
		"no last LF":     strings.TrimSpace,
		"upper case":     strings.ToUpper,
		"lower case":     strings.ToLower,
		"one cell":       func(s string) string { return `"` + endLines("\"\n\"")(strings.TrimSpace(s)) + `"` },
		"UTF-16LE":       encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":       encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"bare UTF-16LE":  encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"bare UTF-16BE":  encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":         encode(utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
		"gzip":           func(s string) string { return gzipped(t, s) },
		"gzip, in parts": func(s string) string { return gzipped(t, s[:30]) + gzipped(t, s[30:]) },
	}
	for _, f := range textFormats(t) {
		for name, form := range forms {
			t.Run(f.Name+"/"+name, func(t *testing.T) {
				expect(t, form(fixtures()[f.Name]), f.Name, fixtureRequests(f.Name))
			})
		}
	}
}

func TestSeparators(t *testing.T) {
	for _, f := range textFormats(t) {
		for _, style := range []struct{ open, between, close string }{
			{"", ";", ""}, {"", "\t", ""}, {"", "|", ""}, {" ", " ; ", " ;;"}, {`"`, `","`, `",`}, {"", "  ", ""},
		} {
			if f.Name == "systor" && style.between == "  " {
				continue // spaces cannot show its blank field
			}
			t.Run(f.Name+"/"+style.between, func(t *testing.T) {
				var text string
				for l := range strings.Lines(fixtures()[f.Name]) {
					text += style.open + strings.Join(strings.Split(strings.TrimSpace(l), string(f.Separator)), style.between) + style.close + "\n"
				}
				expect(t, text, f.Name, fixtureRequests(f.Name))
			})
		}
	}
}

func TestSpellings(t *testing.T) {
	write := []Request{{Op: Write, Offset: 1 << 20, Length: 4096}}
	for _, c := range []struct{ name, text, format string }{
		{"rounded timestamp", "1.28E+17,web,3,Write,1048576,4096,310", "msr"},
		{"decimal comma", "3;2048;4096;w;0,25", "spc"},
		{"floats", "7.0,W,1048576.0,4.096000e+03,1.5e15", "alibaba"},
		{"optional fields", "3,2048,4096,w,0.5,cached,9", "spc"},
		{"process with spaces", "1 2 Web Content 2048 8 W 6 0 ab", "fiu"},
		{"fio 3", "fio version 3 iolog\n1 my file open\n2 my file write 1048576 4096\n3 my file sync 0 0\n4 my file close", "fio"},
	} {
		t.Run(c.name, func(t *testing.T) { expect(t, c.text, c.format, write) })
	}
}

func TestSpecialRequests(t *testing.T) {
	expect(t, "0,8,0,w,0.1", "spc", []Request{{Op: Write, Offset: 4096}})
	expect(t, "1.5,,,0,0,512\n1.6,0.1,R,0,0,512", "systor", []Request{{Length: 512}}, "blank IOType")
	expect(t, "1,a,0,Read,0,512,1\n1,b,0,Read,0,512,1\n1,A,00,Read,0,512,1", "msr",
		[]Request{{Length: 512}, {Device: 1, Length: 512}, {Length: 512}})
	expect(t, "fio version 2 iolog\nf wait 100 0\nf trim 0 1099511627776\nfio version 3 iolog\n5 f read 0 512", "fio",
		[]Request{{Op: Trim, Length: 1 << 40}, {Length: 512}})
}

func TestBadLines(t *testing.T) {
	for _, c := range []struct{ format, line, want string }{
		{"msr", "1,web,3,Write,3.71E+08,4096,310", `offset "3.71E+08" lost digits`},
		{"msr", "1,web,3,Write,-512,4096,310", `offset "-512" is negative`},
		{"msr", "1,web,3,Write,0,4.000,310", `size "4.000" is not a whole number`},
		{"msr", "1,web,3,Write,0,1073741825,310", "more than 1 GiB"},
		{"msr", "1,web,3,Write,9223372036854775808,512,310", "too large"},
		{"msr", "1,web,3,Write,9223372036854775807,512,310", "too large"},
		{"msr", "1,web,3,Wrote,0,512,310", `"Wrote"`},
		{"msr", "1,web,3,Write,0,40", "ResponseTime is missing"},
		{"msr", "1,web,3,Write,0,512,310,9", "8 fields, not 7"},
		{"msr", "#REF!,web,3,Write,0,512,310", `"#REF!" is not a number`},
		{"msr", "Total", `"Total"`},
		{"tencent", "1538323200,2048,8,2,1063", `IOType "2"`},
		{"tencent", "1538323200,18014398509481984,8,1,1063", "too large"},
		{"spc", "0,8,512,w,0.10,16,512,w,0.2", "two requests"},
		{"fiu", "1 2 a 8 8 W 6 0 ab1 2 a 16 8 W 6 0 ab", "17 fields"},
		{"fio", "f erase 0 512", `"erase"`},
		{"fio", "f write 0", "missing"},
		{"fio", "f write 0 512f write 512 512", "two actions"},
		{"fio", "fio version 4 iolog", `version "4"`},
		{"scsi", "1,103,40,512,8", `"40" is no usual SCSI opcode`},
		{"ftrace", "db-7 [000] 10.4: block_rq_issue: 8,0 W 4096 () 2048 + 1", "cut short"},
		{"ftrace", "db-7 [000] 10.4: block_rq_issue: 8,0 W 4096 () 20", "sector + count"},
		{"ftrace", "db-7 [000] 10.4: block_rq_is", "no event"},
		{"ftrace", "4096 () 2048 + 8 [db]", "no event"},
		{"ftrace", "db-7 [000] 10.4: block_rq_issue: 8,0 W 512 () 8 + 1 [db] db-7 [000] 10.5: block_rq_issue: 8,0 W 512 () 9 + 1 [db]", "two events"},
		{"biosnoop", "0.1 db 77 sdb W 2048 40", "missing"},
		{"biosnoop", "0.1 db 77 sdb X 2048 4096 0.5", "not in their places"},
		{"blkparse", "8,0 0 9 0.1 7 D W 2048 + 1", "cut short"},
		{"blkparse", "8,0 0 9 0.1 7 D W 2048 8 [db]", "sector + count"},
		{"blkparse", "8,0 0 9 0.1 7 DW 2048 + 8 [db]", `action "DW"`},
		{"blkparse", "8,0 0 9 0.1 7 D W? 2048 + 8 [db]", `RWBS "W?"`},
	} {
		t.Run(c.line, func(t *testing.T) {
			good := fixtures()[c.format]
			expectError(t, good+c.line+"\n", "", fmt.Sprintf("line %d:", strings.Count(good, "\n")+1), c.want, "correct the line")
		})
	}
}

func TestDamagedFirstLineIsNoTitle(t *testing.T) {
	for format, damaged := range map[string][]string{
		"msr":      {"x,web,3,Write,abc,def,31", "128166372003061629,web", "ite,1048576,4096,310", "310", "1;web;3;Write;0;512;9"},
		"alibaba":  {"seven,W,1048576,4096,1", "7,W", "#N/A,W,0,512,1"},
		"tencent":  {"1538323200,2048,8,7,1063", "8,1,1063"},
		"spc":      {"w,0.25", "3,2O48,4096,w,0.1"},
		"fiu":      {"0123456789abcdef0123456789abcdef", "nfsd 2048 8 W 6 0 ab"},
		"disksim":  {"0 3 2048 8", "zero 3 2048 8 0"},
		"blkparse": {"8 [db]", "D WS 2048 + 8 [db]"},
	} {
		for _, first := range damaged {
			t.Run(first, func(t *testing.T) { expectError(t, first+"\n"+fixtures()[format], "", "line 1:", format) })
		}
	}
}

func TestRefusedFiles(t *testing.T) {
	noise := make([]byte, 4096)
	if _, err := rand.NewChaCha8([32]byte{1}).Read(noise); err != nil {
		t.Fatal(err)
	}
	long := gzipped(t, strings.Repeat(fixtures()["msr"], 5000))
	for _, c := range []struct{ name, text, want string }{
		{"empty", "", "empty"},
		{"only comments", "\n# nothing\n", "empty"},
		{"only a header", "Timestamp,Response,IOType,LUN,Offset,Size\n", "no read, write or trim"},
		{"noise", string(noise), "binary"},
		{"long line", "\n" + strings.Repeat("1", 1<<20), "line 2 is longer"},
		{"prose", "Dear reader\n", "no known format"},
		{"every line bad", "1,web,3,Write,3.71E+08,4096,310\n", "lost digits"},
		{"every SPC line bad", "0;2.097.66;4.096;w;0,5\n", "taken as spc"},
		{"xz", "\xfd7zXZ\x00\x00", "xz"},
		{"zstd", "\x28\xb5\x2f\xfd\x00", "zstd"},
		{"bzip2", "BZh91AY", "bzip2 data is truncated"},
		{"lz4", "\x04\x22\x4d\x18", "lz4cat"},
		{"perf.data", "PERFILE2", "perf script"},
		{"blktrace", "\x07tae\x00\x00", "ends within"},
		{"tgz", gzipped(t, strings.Repeat("\x00", 257)+"ustar\x00"), "tar data is truncated"},
		{"gzip cut in its header", long[:5], "truncated"},
		{"gzip cut in its data", long[:len(long)/2], "truncated"},
		{"gzip cut in its checksum", long[:len(long)-3], "truncated"},
	} {
		t.Run(c.name, func(t *testing.T) { expectError(t, c.text, "", c.want) })
	}
}

func TestTooManyDevices(t *testing.T) {
	var text strings.Builder
	for device := range MaxDevices + 1 {
		fmt.Fprintf(&text, "%d,W,0,512,1\n", device)
	}
	expectError(t, text.String(), "", "more than 65536 devices")
}

func TestLineNumbers(t *testing.T) {
	// A read ends between every CR and its LF.
	text := iotest.OneByteReader(strings.NewReader("Title\r\n" + strings.Repeat("\r\n", 600) + "7,W,0,512,1\r\n# c\r7,W,0,512,2\n"))
	got, _, err := scanAll(Source{Paths: []string{"-"}, Stdin: text})
	if err != nil || len(got) != 2 || got[0].Line != 602 || got[1].Line != 604 {
		t.Errorf("got %v, %v, want lines 602 and 604", got, err)
	}
}

func TestVisitStopsTheScan(t *testing.T) {
	stop, visits := errors.New("stop"), 0
	_, err := Scan(piped(fixtures()["msr"], Source{}), func(Request) error {
		visits++
		return stop
	})
	if !errors.Is(err, stop) || visits != 1 {
		t.Errorf("got %v after %d visits, want stop after 1", err, visits)
	}
}

func TestNoAllocationPerLine(t *testing.T) {
	for format, text := range fixtures() {
		allocations := func(copies int) float64 {
			long := repeated(text, copies)
			return testing.AllocsPerRun(1, func() {
				if _, err := Scan(piped(long, Source{Format: format}), func(Request) error { return nil }); err != nil {
					t.Fatal(err)
				}
			})
		}
		// Both traces fill the sample. The margin is for fmt's pool, which may drop buffers.
		const more = 5000
		if extra := allocations(sampleLines+more) - allocations(sampleLines); extra > more/2 {
			t.Errorf("%s: %v more allocations for %d more copies", format, extra, more)
		}
	}
}
