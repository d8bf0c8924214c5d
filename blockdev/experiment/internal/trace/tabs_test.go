package trace

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

// tabbed writes each > of text as a tab.
func tabbed(text string) string { return strings.ReplaceAll(text, ">", "\t") }

// alignWithTabs pads each field to a column of 24 characters.
func alignWithTabs(text string, separator byte) string {
	var aligned strings.Builder
	for l := range strings.Lines(text) {
		fields := strings.Split(strings.TrimSpace(l), string(separator))
		for _, field := range fields[:len(fields)-1] {
			aligned.WriteString(field + strings.Repeat("\t", 3-len(field)/8))
		}
		aligned.WriteString(fields[len(fields)-1] + "\n")
	}
	return aligned.String()
}

func TestNamedFormatsAlignedWithTabs(t *testing.T) {
	for _, f := range textFormats(t) {
		if f.Columns == nil {
			continue
		}
		t.Run(f.Name, func(t *testing.T) {
			text := strings.Replace(fixtures()[f.Name], ",,", ",0.1,", 1)
			header := (&parse.Dialect{Format: f, Separator: f.Separator}).Shape() + "\n"
			expect(t, alignWithTabs(text, f.Separator), f.Name, fixtureRequests(f.Name))
			expect(t, alignWithTabs(header+text, f.Separator), f.Name, fixtureRequests(f.Name), "read as the header")
			expect(t, strings.ReplaceAll(text, string(f.Separator), " \t\t"), f.Name, fixtureRequests(f.Name))
		})
	}
	expect(t, tabbed("1.5>>>0>0>512\n1.6>>R>0>0>512\n"), "systor", []Request{{Length: 512}}, "blank IOType")
}

func TestTabsThatAlignAndTabsThatPartEmptyCells(t *testing.T) {
	const doubled = "512>>8>>4096>>1>>1700000000.25\n1024>>16>>8192>>1>>1700000001.25\n"
	want := []Request{sectors(Write, 1, 8), sectors(Write, 2, 16)}
	for _, c := range []struct{ name, columns, text, note string }{
		{"doubled", "offset,-,size,op:write=1:read=0,time:s", doubled, ""},
		{"doubled, the op named", "offset,-,size,op:write=1:read=0,...", doubled, ""},
		{"doubled, the rest ignored", "offset,-,size,...", doubled, `read as offset "512", size "4096", but its tabs also allow offset "512", size "8"`},
		{"doubled, all named", "offset,-,size,-,-", doubled, ""},
		{"doubled, spelled out", "offset,-,-,-,size,-,op:write=1,-,time:s", doubled, ""},
		{"doubled, spelled out with the rest", "offset,-,-,-,size,...", doubled, ""},
		{"doubled, spelled out to the end", "offset,-,size,-,-", "512>>4096>>7\n1024>>8192>>7\n", ""},
		{"runs that vary", "offset,-,size,...", "512>>8>4096>7\n1024>16>8192>7\n", ""},
		{"spaces in a cell", "offset,-,size", "512>>Web Content>4096\n1024>db>>>8192\n", ""},
		{"tabs and spaces", "offset,-,size,...", "512 8>>4096>7\n1024>16  8192 > 7\n", ""},
		{"indented", "offset,size", ">512>4096\n>>1024>8192\n", ""},
		{"a cell that is empty at times", "offset,-,size,...", "512>>4096>7\n1024>x>8192>7\n", ""},
		{"the same, with spaces about", "offset,-,size,...", "512> >4096 >7\n1024>x>8192>7\n", ""},
		{"an empty column, all named", "offset,-,size,-", "512>>4096>7\n1024>>8192>7\n", ""},
		{"an empty column with a header", "offset,-,size,...", "at>tag>size>queue\n512>>4096>7\n1024>>8192>7\n", ""},
		{"no column under the header", "offset,-,size,...", "at>tag>size\n512>>7>4096\n1024>>7>8192\n", ""},
		{"an empty column, or none", "offset,-,size,...", "512>>4096>7\n1024>>8192>7\n", `also allow offset "512", size "7"`},
		{"dropped rows of other shapes", "-,keep:D,offset,size,...", "1>>D>512>4096\n2>>P\n12345678>D>1024>8192\n3>>m>>a>b>c\n", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := expectFrom(t, described(tabbed(c.text), c.columns), "columns", want, c.note)
			if c.note == "" && strings.Contains(strings.Join(s.Notes, "\n"), "tabs") {
				t.Errorf("notes %q", s.Notes)
			}
		})
	}
}

func TestAValueNeverSlidesIntoAnEmptyCell(t *testing.T) {
	expectErrorFrom(t, described(tabbed("512>4096>7\n>4096>7\n1024>4096>7\n"), "offset,size,..."), "line 2:", "offset is missing")
	expectErrorFrom(t, described(tabbed("512>>8>>4096>>7\n512>>8>>4096>>7\n512>>>>4096>>7\n"), "offset,size,..."), "line 3:", "tabs")
	expectErrorFrom(t, described(tabbed("512>>8>>4096>7\n12345678>8>>4096>7\n"), "offset,-,-,-,size,..."), "line 2:", "tabs")
	short := described(tabbed("512>>4096>>7\n12345678>>>512\n"), "offset,size,...")
	expectFrom(t, short, "columns", []Request{sectors(Write, 1, 8), {Op: Write, Offset: 12345678, Length: 512}}, "line 2 has fewer values")
}

func TestTabsThatChangeAfterTheSample(t *testing.T) {
	late := func(first, last, columns string) Source {
		return described(tabbed(strings.Repeat(first+"\n", sampleLines)+last+"\n"), columns)
	}
	want := slices.Repeat([]Request{sectors(Write, 1, 8)}, sampleLines+1)
	expectFrom(t, late("512>8>4096>7", "512>>4096>7", "offset,-,size,..."), "columns", want)
	expectFrom(t, late("512>8>4096>7", "512>8>4096>7>more", "offset,-,size,..."), "columns", want)
	expectFrom(t, late("512>>8>>4096", "512>8>>>4096", "offset,-,size"), "columns", want)

	where := fmt.Sprintf("line %d:", sampleLines+1)
	expectErrorFrom(t, late("512>8>4096>7", "512>>8>4096>7", "offset,-,size,..."), where, "one tab between")
	expectErrorFrom(t, late("512>>8>>4096>>7", "512>>>>4096>>7", "offset,-,size,..."), where, "one tab between")
	expectErrorFrom(t, late("512>>4096>x", "12345678>4096>512", "offset,-,size,..."), where, "one tab between")
}
