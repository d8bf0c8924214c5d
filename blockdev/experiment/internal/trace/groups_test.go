package trace

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestDigitGroupsAreReadWhereTheFileLeavesNoDoubt(t *testing.T) {
	const exported = `Kind;Program;Start (s);Length (B);First byte
Read;app;0,500000;512;0x0000000000000200
Write;app;0,750000;4.096;0x0000000000100000
Flush;app;0,760000;0;0x0000000000000000
Write;app;1,250000;8.192;0x0000000000200000
`
	for _, columns := range []string{"op,-,time:s,size,offset", "op,-,-,size,offset"} {
		want := []Request{sectors(Read, 1, 1), sectors(Write, 2048, 8), sectors(Write, 4096, 16)}
		expectFrom(t, described(exported, columns), "columns", want, `as "4.096" for 4096: 2`)
	}
	want := []Request{{Op: Write, Offset: 371077120, Length: 4096}}
	for _, mark := range []string{".", ",", " ", "\u00a0", "\u202f", "\u2009", "\xa0", "'", "’"} {
		t.Run(mark, func(t *testing.T) {
			spell := strings.NewReplacer("_", mark).Replace
			for _, text := range []string{"371_077_120;4_096;W", "371_077_120\t4_096\tW", `"371_077_120","4_096",W`} {
				expectFrom(t, described(spell(text), "offset,size,op"), "columns", want, "in groups")
				expectFrom(t, described(spell(text), "offset,size,..."), "columns", want, "in groups")
			}
			expect(t, spell("128_166_372_003_061_629;web;3;Write;371_077_120;4_096;1_310"), "msr", want, "in groups")
			s := expectFrom(t, piped(spell("1_538_323_200;724_760;8;1;1_063"), Source{}), "tencent", want, "in groups")
			if !slices.Equal(s.Devices, []string{"1063"}) {
				t.Errorf("devices %q", s.Devices)
			}
		})
	}
	t.Run("after the sample", func(t *testing.T) {
		text := strings.Repeat("512;512\n", sampleLines) + "1.048.576;4.096\n"
		got, _, err := scanAll(described(text, "offset,size"))
		if err != nil || got[sampleLines].Offset != 1<<20 || got[sampleLines].Length != 4096 {
			t.Errorf("got %v, %v", got[len(got)-1], err)
		}
	})
}

func TestAmbiguousDigitGroupsAreRefused(t *testing.T) {
	for _, c := range []struct{ text, columns string }{
		{"512;4.096", "offset,size"},
		{"512;4.000", "offset,size"},
		{"512;4,000", "offset,size"},
		{"4,096;W", "offset:4K,..."},
		{"4,096 W", "offset:4K,..."},
		{"0.5;512;4.096", "time:s,offset,size"},
		{"1,250;512;4.096", "time:s,offset,size"},
		{"8,16;512;4.096", "-,offset,size"},
		{"10.100.100.100;512;4.096", "-,offset,size"},
		{"1,048,576;4.096", "offset,size"},
		{"0.5;1.048.576;4.096", "time:s,offset,size"},
		{"1,web,3,Write,0,4.096,310", ""},
		{"W,512,4,096", "op,offset,size"},
		{"W 512 4 096", "op,offset,size"},
	} {
		t.Run(c.text, func(t *testing.T) {
			expectErrorFrom(t, described(c.text, c.columns), "line 1:", "without thousands separators")
		})
	}
	expectErrorFrom(t, described(tarred(t, member{"a", "0;512"}, member{"b", "0;4.096"}), "offset,size"), "/b: line 1:", "thousands separators")
	expectErrorFrom(t, described("0;4.096,5", "offset,size"), "not a whole number")
}

func TestSeparatorsAreNoDigitGroups(t *testing.T) {
	expectFrom(t, described("1 234\n2 345\n", "offset:512,..."), "columns", []Request{sectors(Write, 1, 1), sectors(Write, 2, 1)})
	expectFrom(t, described("W,512,4,096\n", "op,offset,size,..."), "columns", []Request{{Op: Write, Offset: 512, Length: 4}}, `"4,096" is read as two columns`)
}

func TestDigitGroupsInTimes(t *testing.T) {
	const columns = "time:ms,offset,size"
	for text, want := range map[string]time.Duration{
		"0;0;512\n1.234,5;0;512":       1234500e3,
		"0;0;512\n1 234.5;0;512":       1234500e3,
		"0,5;0;512\n1.250;0;512":       1249500e3,
		"0;1.048.576;512\n1.250;0;512": 1250e6,
		"0;1.048.576;512\n1,250;0;512": 1250e3,
		"1.250;0;512\n1.001.250;0;512": 1e12,
	} {
		expectTimes(t, described(text, columns), want)
		_, s, _ := scanAll(described(text, columns))
		if strings.Contains(strings.Join(s.Notes, "\n"), "as fractions") {
			t.Errorf("%q: %q", text, s.Notes)
		}
	}
	expectTimes(t, piped("1.000;0;16;8;0\n1.001.000;0;16;8;0\n", Source{}), 1e6) // no fractions, so nanoseconds

	unsure := "0;0;512\n1.250;0;512\n"
	expectTimes(t, described(unsure, columns), 1250e3)
	expectFrom(t, described(unsure, columns), "columns", []Request{sectors(Write, 0, 1), sectors(Write, 0, 1)}, "read as fractions")

	for _, text := range []string{
		strings.Repeat("1.250;0;512\n", sampleLines) + "1.000.000;0;512\n",
		strings.Repeat("1.250;1.048.576;512\n", sampleLines) + "1251.5;0;512\n",
		"0.5;0;512\n1.250;0;512\n1.000.000;0;512\n",
		"0.000;1.048.576;512\n1.250;0;512\n",
	} {
		_, s, err := scanAll(described(text, columns))
		if err != nil || s.TimeErr == nil || !strings.Contains(s.TimeErr.Error(), "thousands separators") {
			t.Errorf("%q: got %v, %v", text[len(text)-30:], err, s.TimeErr)
		}
	}
}

func TestAColumnThatIsNoNumberSaysNothingOfTheTimes(t *testing.T) {
	for _, device := range []string{"0,38", "259,1024"} {
		for _, column := range []string{"-", "device"} {
			text := "100.002 " + device + " W 8 8\n101.000 " + device + " W 16 8\n"
			source := piped(text, Source{Columns: "time:s," + column + ",op,offset:sectors,size:sectors"})
			summary, err := Scan(source, func(Request) error { return nil })
			if err != nil || summary.Duration != 998*time.Millisecond {
				t.Errorf("%s as %s: %v, %v", device, column, summary.Duration, err)
			}
		}
	}
}
