package trace

import (
	"slices"
	"strings"
	"testing"
)

const issuedAndCompleted = `700 D write 1048576 4096 0.000100
0 C write 1048576 4096 0.000250
701 D read 8192 4096 1.000100
0 C read 8192 4096 1.000250
702 D write 2097152 8192 2.000100
0 C write 2097152 8192 2.000250
`

// described is text with its columns, in bytes where they name no unit.
func described(text, columns string) Source {
	return piped(text, Source{Columns: columns, Unit: "bytes"})
}

func TestKeep(t *testing.T) {
	issued := []Request{sectors(Write, 2048, 8), sectors(Read, 16, 8), sectors(Write, 4096, 16)}
	const columns = "-,keep:D,op,offset,size,time:s"
	expectFrom(t, described(issuedAndCompleted, columns), "columns", issued, `for "C" in column 2: 3`)
	expectTimes(t, described(issuedAndCompleted, columns), 1e9, 2e9)

	first, second := sectors(Write, 1, 1), sectors(Write, 2, 1)
	for _, c := range []struct{ name, columns, text, note string }{
		{"any case", "keep:ÜBER,offset,size", "über 512 512\nunter 0 512\nÜber 1024 512\n", `"unter" in column 1: 1`},
		{"several values", "keep:a:b,offset,size", "A 512 512\nC 0 512\nB 1024 512\n", ": 1"},
		{"several columns", "keep:a,offset,size,keep:1", "A 512 512 1\nB 0 512 1\nA 0 512 2\nA 1024 512 1.0\n", `"B" in column 1 or "2" in column 4: 2`},
		{"a value with colons", "keep:block:issue:,offset,size", "block:issue: 512 512\nblock:done: 0 512\nblock:issue: 1024 512\n", ": 1"},
		{"other shapes", "-,keep:D,offset,size", "1 P\n2 D 512 512\n3\n4 m a message of 6 words\n5 C x y\n6 D 1024 512\n", ": 4"},
		{"after a process", "process,keep:D,offset,size", "Web Content D 512 512\nWeb Content C 512 512\ndb D 1024 512\n", ": 1"},
		{"a header, repeated", "keep:D,offset,size", "event;at;size\nD;512;512\nC;0;0\nevent;at;size\nD;1024;512\n", `for "C" in column 1: 1`},
		{"none in the sample", "keep:D,-,offset,size", strings.Repeat("Q;0,5;0;512\n", 2*sampleLines) + "D;0,5;512;512\nD;0,5;1024;512\n", ": 2000"},
	} {
		t.Run(c.name, func(t *testing.T) {
			expectFrom(t, described(c.text, c.columns), "columns", []Request{first, second}, c.note)
			expectFrom(t, described(tarred(t, member{"io", c.text}), c.columns), "columns", []Request{first, second}, c.note)
		})
	}
	t.Run("a file with no row to keep", func(t *testing.T) {
		archive := tarred(t, member{"day1", "C 0 512\n"}, member{"day2", "D 512 512\n"}, member{"settings", "depth 4\n"})
		s := expectFrom(t, described(archive, "keep:D,offset,size"), "columns", []Request{first}, `for "C" in column 1: 1`)
		if !slices.Equal(s.Files, []string{"standard input/day1", "standard input/day2"}) {
			t.Errorf("read %q", s.Files)
		}
	})
}

func TestKeepLosesNoRowInSilence(t *testing.T) {
	for _, text := range []string{issuedAndCompleted, tarred(t, member{"io", issuedAndCompleted})} {
		expectErrorFrom(t, described(text, "-,keep:Q,op,offset,size,-"), `no row has "q" in column 2, which holds "D", "C"`)
		expectErrorFrom(t, described(text, "-,keep:D:X,op,offset,size,-"), `no row has "x"`)
		expectErrorFrom(t, described(text, "keep:0,keep:D,op,offset,size,-"), `has "d" in column 2, which holds "C"`)
	}
	expectErrorFrom(t, described(table(50, "%d 512", 1), "keep:D,offset:4K"), `"10" and more`)
	expectErrorFrom(t, described("a D 0 512\nb D x 512\n", "-,keep:D,offset,size"), "line 2:", `offset "x"`)
	for _, columns := range []string{"-,keep:D,offset,size", "process,keep:D,offset,size,..."} {
		expectErrorFrom(t, described("db D 0 512\nWeb Content D 0 512\n", columns), "line 2:", "stands beside column 2")
	}
	expectErrorFrom(t, described("db D 0 512\nD 0 512\n", "process,keep:D,offset,size"), "line 2:", "stands beside column 2")
	expectErrorFrom(t, described(issuedAndCompleted, "keep,offset,size"), "needs the value")
}
