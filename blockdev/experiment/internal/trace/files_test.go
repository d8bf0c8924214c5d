package trace

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/womfs/womfs/internal/testkit"
)

const (
	day1 = "1,srv,0,Write,0,8192,10\n"
	day2 = "2,srv,0,Write,65536,4096,10\n"
	// The standard library cannot write bzip2.
	day1Bzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xa1\xb1\x77\x23\x00\x00\x05\x5b\x80\x00\x10\x00\x04\x70\x60\x00\x80\x02\x20\x1d\x00\x20" +
		"\x00\x31\x00\x00\x06\xa6\x4f\x53\xd4\xd0\xda\x93\x4d\x64\x20\x82\x8d\xd4\x98\x77\xe6\x59\xf8\xbb\x92\x29\xc2\x84\x85\x0d\x8b\xb9\x18"
)

func twoDays() []Request { return []Request{sectors(Write, 0, 16), sectors(Write, 128, 8)} }

type member struct{ name, data string }

func write(w io.Writer, text string) error {
	_, err := io.WriteString(w, text)
	return err
}

func directory(t testing.TB, members ...member) string {
	dir := t.TempDir()
	for _, m := range members {
		path := filepath.Join(dir, m.name)
		testkit.Must(t, os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(m.data), 0o600))
	}
	return dir
}

func tarred(t testing.TB, members ...member) string {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for _, m := range members {
		testkit.Must(t, w.WriteHeader(&tar.Header{Name: m.name, Size: int64(len(m.data))}), write(w, m.data))
	}
	testkit.Must(t, w.Close())
	return b.String()
}

func zipped(t testing.TB, members ...member) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, m := range members {
		entry, err := w.Create(m.name)
		if err != nil || m.data != "" {
			testkit.Must(t, err, write(entry, m.data))
		}
	}
	testkit.Must(t, w.Close())
	return b.String()
}

func TestAZipMemberMayBePackedWithBzip2(t *testing.T) {
	const methodBzip2 = 12
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	entry, err := w.CreateRaw(&zip.FileHeader{
		Name: "day1.csv", Method: methodBzip2, CRC32: crc32.ChecksumIEEE([]byte(day1)),
		CompressedSize64: uint64(len(day1Bzip2)), UncompressedSize64: uint64(len(day1)),
	})
	testkit.Must(t, err, write(entry, day1Bzip2), w.Close())
	expect(t, b.String(), "msr", twoDays()[:1])
}

func xzed(t testing.TB, text string) string {
	var b bytes.Buffer
	w, err := xz.WriterConfig{DictCap: 1 << 12}.NewWriter(&b)
	testkit.Must(t, err, write(w, text), w.Close())
	return b.String()
}

func zstded(t testing.TB, text string) string {
	var b bytes.Buffer
	w, err := zstd.NewWriter(&b, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest))
	testkit.Must(t, err, write(w, text), w.Close())
	return b.String()
}

// packings has day1 and day2 in each kind of container.
func packings(t testing.TB) map[string]string {
	days := []member{{"day1.csv.bz2", day1Bzip2}, {"day2.csv.zst", zstded(t, day2)}}
	return map[string]string{
		"gzip":       gzipped(t, day1+day2),
		"xz":         xzed(t, day1+day2),
		"zstd":       zstded(t, day1+day2),
		"tar":        tarred(t, days...),
		"tar.xz":     xzed(t, tarred(t, days...)),
		"tar.gz":     gzipped(t, tarred(t, days...)),
		"zip":        zipped(t, days[1], days[0]),
		"zip in tar": tarred(t, member{"a.zip", zipped(t, days...)}),
		"tgz in zip": zipped(t, member{"a.tgz", gzipped(t, tarred(t, days...))}),
	}
}

func TestContainers(t *testing.T) {
	all := packings(t)
	all["joined xz"] = xzed(t, day1) + xzed(t, day2)
	all["pzstd"] = "\x50\x2a\x4d\x18\x04\x00\x00\x00size" + zstded(t, day1) + zstded(t, day2)
	all["joined tar"] = tarred(t, member{"a", day1}) + tarred(t, member{"b", day2})
	for name, data := range all {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(directory(t, member{"trace", data}), "trace")
			t.Setenv("TMPDIR", "/nothing/may/be/unpacked")
			expectFrom(t, Source{Paths: []string{path}}, "msr", twoDays())
			expect(t, data, "msr", twoDays())
		})
	}
}

func TestACutOrDamagedContainerNeverGivesAnotherTrace(t *testing.T) {
	all := packings(t)
	all["bzip2"] = day1Bzip2
	for name, data := range all {
		whole, _, err := scanText(data, "")
		testkit.Must(t, err)
		step := 1 + len(data)/256*2
		if strings.HasSuffix(name, "tar") {
			step = 128 // to cut between members too
		}
		for at := 0; at < len(data); at += step {
			for how, bad := range map[string]string{"cut": data[:at], "damaged": data[:at] + string([]byte{^data[at]}) + data[at+1:]} {
				got, s, err := scanText(bad, "")
				if name == "zip" { // its names have no checksum, and the names give the members' order
					slices.SortFunc(got, func(a, b Request) int { return int(a.Offset - b.Offset) })
				}
				if err == nil && !slices.EqualFunc(got, whole, func(a, b Request) bool { return a.Offset == b.Offset && a.Length == b.Length }) {
					t.Errorf("%s %s at %d of %d: read as %v, %q", name, how, at, len(data), got, s.Notes)
				}
			}
		}
	}
}

func TestWhatLiesBesideATraceIsPassedOver(t *testing.T) {
	members := []member{
		{"t/README.txt", "For example:\n" + day1 + day1}, {"t/._day2.csv", "\x00\x05\x16\x07"}, {"t/MD5.txt", "0123456789abcdef0123456789abcdef  day2.csv\n"},
		{"t/a/day2.csv", day1}, {"t/a/day10.csv.gz", gzipped(t, day2)}, {"t/device_size.csv", "0,53687091200\n1,42949672960\n"},
		{"t/empty", ""}, {"t/format.txt", "The fields are:\nTimestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime\nRead on.\n"},
		{"t/paper.pdf", "%PDF-1.4\n\x00\x01"}, {"t/one\x1bline.json", strings.Repeat("[]", maxLine)},
	}
	for _, format := range []string{"", "msr"} {
		for _, source := range []Source{{Paths: []string{directory(t, members...)}}, piped(tarred(t, members...), Source{}), piped(zipped(t, members...), Source{})} {
			source.Format = format
			s := expectFrom(t, source, "msr", twoDays(), "README.txt: it is a document", "._day2.csv: it is hidden", "device_size.csv", "paper.pdf", `\x1b`)
			if len(s.Files) != 2 || !strings.HasSuffix(s.Files[1], "/t/a/day10.csv.gz") || len(s.Notes) != len(members)-2 {
				t.Errorf("read %q, with %q", s.Files, s.Notes)
			}
		}
	}
}

func TestLinksInADirectory(t *testing.T) {
	dir, other := directory(t, member{"a", day1}), directory(t, member{"b", day2})
	testkit.Must(t, os.Symlink(other, filepath.Join(dir, "b")), os.Symlink(dir, filepath.Join(other, "loop")), os.Symlink("/dev/null", filepath.Join(dir, "c")))
	expectFrom(t, Source{Paths: []string{dir}}, "msr", twoDays(), "loop: it links to", "c: it is no regular file")
}

func TestSeveralFiles(t *testing.T) {
	archive := func(members ...member) string { return tarred(t, members...) }
	first := sectors(Write, 0, 16)
	expect(t, archive(member{"day2", day1}, member{"day1", day2}), "msr", twoDays(), "its own order")
	expect(t, archive(member{"a", day1}, member{"a.gz", gzipped(t, day1)}), "msr", []Request{first, first}, "may be the same file")
	expect(t, archive(member{"a", "device_id,opcode,length,offset,timestamp\n7,W,8192,0,1\n"}, member{"b", "7,W,4096,65536,2\n"}), "alibaba", twoDays(), "by the header of")
	// The second file alone could be Tencent.
	expect(t, archive(member{"a", "0 3 0 16 0\n"}, member{"b", "0 3 16 1 0\n"}), "disksim", []Request{first, sectors(Write, 16, 1)})
	expect(t, archive(member{"a", "8,0 0 1 0.1 7 D W 0 + 16 [db]\n"}, member{"b", "8,0 0 1 0.2 7 C W 128 + 8 [0]\n"}), "blkparse", twoDays())

	mixed := archive(member{"a", day1 + day2}, member{"b", fixtures()["spc"]})
	expectError(t, mixed, "", "standard input/b: it is spc", "standard input/a is msr")
	expectFrom(t, piped(mixed, Source{Format: "msr"}), "msr", twoDays(), "passed over standard input/b")
	expectError(t, archive(member{"a", "0 0 16 8 0\n"}, member{"b", "0 0 9663676416 4096 0\n"}), "", "standard input/b", "--unit")
	expectError(t, archive(member{"a", day1}, member{"b", day1 + day1 + "3,srv\n"}), "", "standard input/b: line 3:")
	expectError(t, archive(member{"day1.csv", day1}, member{"day2.csv", "\x00\x00"}), "", "day2.csv: it is named like")
	expectError(t, archive(member{"README", "Hello"}, member{"io", "W 1 2\n"}), "", "holds no trace", "standard input/io", "--columns")
	expectError(t, archive(member{"a", day1}, member{"b.7z", "7z\xbc\xaf\x27\x1c"}), "", "7z")
	expectError(t, zipped(t, member{"[Content_Types].xml", "<Types/>"}), "", "as CSV")
	expectErrorFrom(t, Source{Paths: []string{t.TempDir()}}, "holds no trace")
	expectErrorFrom(t, Source{Paths: []string{"-", "-"}, Stdin: strings.NewReader(day1)}, "only once")

	_, s, err := scanText(archive(member{"a", day2}, member{"b", day1}), "")
	testkit.Must(t, err)
	if s.TimeErr == nil || !strings.Contains(s.TimeErr.Error(), "standard input/b: line 1: the time runs backwards, from 2 to 1") {
		t.Errorf("got %v", s.TimeErr)
	}
}

func TestNestingAndExpansionHaveLimits(t *testing.T) {
	nested := day1 + day2
	for range maxDepth {
		nested = gzipped(t, nested)
	}
	expect(t, nested, "msr", twoDays())
	expectError(t, zipped(t, member{"a", nested}), "", "more than 5 layers")

	expectError(t, zipped(t, slices.Repeat([]member{{"d/", ""}}, maxMembers+1)...), "", "more than 100000 members")

	// Each of these traces would take minutes to read.
	comments := strings.Repeat(zstded(t, strings.Repeat("#"+strings.Repeat("x", 4094)+"\n", 1024)), 5000)
	expectError(t, gzipped(t, comments), "", "expands to more than 500 times")
	expectError(t, zstded(t, tarred(t, member{"a", day1}))+strings.Repeat(zstded(t, string(make([]byte, 4<<20))), 5000), "", "expands to more than")
	expectError(t, "\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00", "", "window of more than")
}

func TestDevice(t *testing.T) {
	for format, names := range map[string][]string{
		"msr": {"web_0", "WEB:0", "0"}, "alibaba": {"2"}, "tencent": {"2313"}, "spc": {"0"}, "systor": {"0"}, "fiu": {"6,1", "6:1"},
		"disksim": {"0"}, "blkparse": {"8,0"}, "ftrace": {"8:0"}, "biosnoop": {"sda"}, "fio": {"/dev/a"},
	} {
		for _, name := range names {
			s := expectFrom(t, piped(fixtures()[format], Source{Device: name}), format, []Request{sectors(Read, 4097, 2)})
			if len(s.Devices) != 1 || s.Devices[0] != strings.ReplaceAll(names[0], ":", ",") || s.MeanSize() != 1024 {
				t.Errorf("%s: %+v", name, s)
			}
		}
	}
	expectErrorFrom(t, piped(fixtures()["blkparse"], Source{Device: "0"}), `takes "8,16", "8,0"`)
	expectErrorFrom(t, piped(day1+"2,web,0,Write,0,512,1\n", Source{Device: "0"}), `"srv_0" or "web_0"`)
	expectErrorFrom(t, piped(fixtures()["scsi"], Source{Device: "0"}), "names no devices")
}

func TestLimitGivesTheFirstRequestsAndReadsNoFurther(t *testing.T) {
	for format, text := range fixtures() {
		source := piped("", Source{Limit: 2})
		source.Stdin = io.MultiReader(strings.NewReader(strings.Repeat(text, 2*sampleLines)), iotest.ErrReader(errors.New("read too far")))
		if format == "womfs" { // a recording has to be read to its end, since a reset there would make all earlier requests set-up
			source.Stdin = strings.NewReader(repeated(text, 2*sampleLines))
		}
		expectFrom(t, source, format, fixtureRequests(format)[:2], "only the first 2")
	}
	// The limit counts the chosen device's requests, and a Q cannot count until it is known that no D follows.
	event := func(device, action string, sector int) string {
		return fmt.Sprintf("%s 0 1 0.1 7 %s W %d + 8 [db]\n", device, action, sector)
	}
	text := event("9,0", "Q", 0) + strings.Repeat(event("8,0", "D", 8), 2*sampleLines) + event("9,0", "D", 16)
	expectFrom(t, piped(text, Source{Limit: 1}), "blkparse", []Request{sectors(Write, 8, 8)})
	expectFrom(t, piped(text, Source{Limit: 1, Device: "9,0"}), "blkparse", []Request{sectors(Write, 16, 8)})
}
