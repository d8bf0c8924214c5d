package trace

import (
	"fmt"
	"strings"
	"testing"
)

// table repeats a line, with an offset that grows by step.
func table(lines int, format string, step int64) string {
	var text strings.Builder
	for i := range int64(lines) {
		fmt.Fprintf(&text, format+"\n", (i+1)*step)
	}
	return text.String()
}

func TestBytesInAFormatOfSectorsAreReadAsBytes(t *testing.T) {
	for _, c := range []struct {
		name, format, text string
		offset, size       int64
	}{
		{"offsets beyond a disk", "disksim", "0 0 9663676416 4096 0\n", 9663676416, 4096},
		{"Tencent", "tencent", "1538323200,9663676416,8192,1,1063\n", 9663676416, 8192},
		{"FIU", "fiu", "1 2 nfsd 9663676416 4096 W 6 0 ab\n", 9663676416, 4096},
	} {
		t.Run(c.name, func(t *testing.T) {
			summary := expectFrom(t, piped(c.text, Source{}), c.format, []Request{{Op: Write, Offset: c.offset, Length: c.size}}, "read as bytes")
			expectParts(t, summary.Units.String(), []string{"offsets and sizes in bytes"})
			expectFrom(t, piped(c.text, Source{Unit: "sectors"}), c.format, []Request{{Op: Write, Offset: c.offset * 512, Length: c.size * 512}})
			expectError(t, c.text, c.format, "--unit bytes")
		})
	}
	for _, size := range []int64{128 << 10, 4 << 20} {
		expect(t, fmt.Sprintf("0 0 0 4096 0\n1 0 4096 %d 0\n", size), "disksim",
			[]Request{{Op: Write, Length: 4096}, {Op: Write, Offset: 4096, Length: size}}, "read as bytes")
	}
}

func TestAmbiguousUnitsAreAskedFor(t *testing.T) {
	for _, c := range []struct{ name, text, format, sign, answer string }{
		{"4 KiB or 2 MiB", table(3, "0 0 %d 4096 0", 4096), "disksim", "every offset and size", "bytes"},
		{"1 KiB or 512 KiB", table(3, "0 0 %d 1024 0", 1024), "disksim", "every offset and size", "sectors"},
		{"sizes in bytes", table(3, "0 0 %d 4096 0", 8), "disksim", "every size", "size=bytes"},
		{"offsets of 200 TiB", "0 0 429496729600 8 0\n", "disksim", "200 TiB", "offset=bytes"},
		{"offsets in bytes", table(40, "1538323200,%d,8,1,1063", 4096), "tencent", "every offset", "offset=bytes"},
		{"SPC in bytes", table(40, "0,%d,4096,w,0.5", 4096), "spc", "every offset", "offset=bytes"},
		{"SPC in sectors", table(3, "0,%d,8,w,0.5", 8), "spc", "less than a sector", "sectors"},
		{"MSR in sectors", table(40, "1,h,0,Write,%d,7,1", 7), "msr", "less than a sector", "sectors"},
		{"Alibaba with sector offsets", table(3, "7,W,%d,4096,1577808000000626", 8), "alibaba", "most offsets", "offset=sectors"},
	} {
		t.Run(c.name, func(t *testing.T) {
			expectError(t, c.text, "", c.format, c.sign, "--unit "+c.answer, "--columns")
			if _, s, err := scanAll(piped(c.text, Source{Unit: c.answer})); err != nil || s.Format != c.format {
				t.Errorf("the answer gave %s, %v", s.Format, err)
			}
			// Who names the format gets its units, and a warning.
			_, s, err := scanText(c.text, c.format)
			if err != nil {
				t.Fatal(err)
			}
			expectParts(t, strings.Join(s.Notes, "\n"), []string{c.sign, "--unit"})
		})
	}
}

func TestALateOffsetBeyondAnyDiskIsNoted(t *testing.T) {
	_, s, err := scanText(table(sampleLines, "0 0 %d 8 0", 8)+"0 0 429496729600 8 0\n", "")
	if err != nil {
		t.Fatal(err)
	}
	expectParts(t, strings.Join(s.Notes, "\n"), []string{"200 TiB"})
}

func TestTypesThatDiskSimMayNotMeanAreAskedFor(t *testing.T) {
	for _, before := range []int{0, 2 * sampleLines} {
		text := table(before, "0 0 %d 8 0", 8) + "1 0 16 8 2\n2 0 16 8 3\n"
		expectError(t, text, "", fmt.Sprintf("line %d:", before+1), "--format disksim", "trim=2")
		if _, s, err := scanText(text, "disksim"); err != nil || s.Writes != int64(before)+1 || s.Reads != 1 {
			t.Errorf("as flags: %+v, %v", s, err)
		}
	}
}

func TestHeadersThatStateAnotherMeaning(t *testing.T) {
	for _, header := range []string{"time dev lba size_kb type", "time dev page pages type", "time dev lba count is_write"} {
		expectError(t, header+"\n0.5 0 16 8 0\n", "", "line 1:", "--columns")
	}
	expect(t, "time dev lba count is_read\n0.5 0 16 8 0\n", "disksim", []Request{{Op: Write, Offset: 8192, Length: 4096}})
}

func TestAFileOfNoKnownFormatGetsAdvice(t *testing.T) {
	for _, c := range []struct{ text, format string }{
		{"W 4096 512\n", ""},
		{"ts,op,lba,len\n1,W,8,8\n2,R,8,8\n", ""},
		{"time,op,size,lbn\n1,W,512,8\n", ""},
		{"1,100,2f,4096,800,x\n1,101,28,4096,808,y\n", ""},
		{"0,a,b,c,d\n1 0 28 8 0\n2,a,1,2,3\n3,a,1,2,3\n", ""},
		{"1,web,3,Write,3.71E+08,4096,310\n", ""},
		{"1,W,8,8\n", "msr"},
	} {
		_, _, err := scanText(c.text, c.format)
		if err == nil || !strings.Contains(err.Error(), "--columns and --unit") || strings.Contains(err.Error(), "correct the line") {
			t.Errorf("%q: %v", c.text, err)
		}
	}
}

func TestColumns(t *testing.T) {
	write, read, trim := Request{Op: Write, Offset: 8192, Length: 4096}, Request{Length: 512}, Request{Op: Trim, Length: 1 << 40}
	for _, c := range []struct {
		columns, unit, text string
		want                []Request
	}{
		{"op,offset,size", "bytes", "W 8192 4096\nread 0 512\nflush 0 0\nDS 0 1099511627776\n", []Request{write, read, trim}},
		{"size:bytes,-,lba:4K,type:write=1:write=w:read=0:skip=9", "sectors", "len;x;page;t\n4096;a;2;1\n4096;b;0x2;W\n512;;0;0.0\n0;;0;9\n", []Request{write, write, read}},
		{"op:scsi,offset,size,...", "size=1,sectors", "0x2A,16,4096,a,r\n35,0,0\n88,0,512\n42,0,1099511627776\n", []Request{write, read, trim}},
		{"offset:4KiB", "", "2\n2\n", []Request{write, write}},
		{"time:s,process,device,op,offset:sectors,size:512", "", "x Web Content sda WS 16 8\ny db sdb RA 0 1\n", []Request{write, {Device: 1, Length: 512}}},
	} {
		t.Run(c.columns, func(t *testing.T) {
			expectFrom(t, piped(c.text, Source{Columns: c.columns, Unit: c.unit}), "columns", c.want)
		})
	}
	expectErrorFrom(t, piped("1 8 8\n", Source{Columns: "op,offset,size", Unit: "sectors"}), "line 1:", "op:write=1:read=0")
	expectErrorFrom(t, piped("1,8,8\n2,8,8\n", Source{Columns: "op:write=1,offset,size", Unit: "sectors"}), "line 2:", `"2" is not among`)
	expectErrorFrom(t, piped("W,8,8,8\n", Source{Columns: "op,offset,size", Unit: "sectors"}), "4 fields, not 3", "correct --columns")
}

func TestTheUnitsOfATracerAreFixed(t *testing.T) {
	expectErrorFrom(t, piped(fixtures()["blkparse"], Source{Unit: "bytes"}), "blkparse always has", "drop --unit")
}

func TestValidateRefusesBadFlags(t *testing.T) {
	for _, s := range []Source{{Format: "csv"}, {Unit: "0"}, {Columns: "op"}, {Limit: -1}} {
		if s.Validate() == nil {
			t.Errorf("%+v is valid", s)
		}
	}
}
