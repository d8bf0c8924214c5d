package trace

import (
	"slices"
	"strings"
	"testing"
)

func TestAmbiguous(t *testing.T) {
	for _, c := range []struct {
		name, text string
		candidates []string
	}{
		{"commas", "0,3,16,1,0\n1,0,24,1,1\n", []string{"tencent", "disksim"}},
		{"spaces", "0 3 16 1 0\n1 0 24 1 1\n", []string{"tencent", "disksim"}},
		{"slight lead with a foreign separator", "0;3;16;1;0\n1;0;24;1;1\n2;0;32;7;1\n", []string{"tencent", "disksim"}},
		{"Tencent with letters", "1538323200,2048,8,W,1063\n", []string{"spc", "unusual"}},
		{"SPC with numbers", "0,20941264,8192,1,5\n", []string{"tencent", "unusual"}},
		{"Alibaba with numbers", "7,1,1048576,4096,1577808000000626\n", []string{"disksim", "unusual"}},
	} {
		t.Run(c.name, func(t *testing.T) { expectError(t, c.text, "", append(c.candidates, "ambiguous", "--format")...) })
	}
}

func TestNamedFormat(t *testing.T) {
	const text = "0,3,16,1,0\n"
	for name, want := range map[string]Request{
		"Tencent": {Op: Write, Offset: 3 * 512, Length: 16 * 512, Line: 1, DeviceName: "0"},
		"MQSim":   {Op: Write, Offset: 16 * 512, Length: 512, Line: 1, DeviceName: "3"},
	} {
		if got, _, err := scanText(text, name); err != nil || !slices.Equal(got, []Request{want}) {
			t.Errorf("%s: got %v, %v, want %v", name, got, err, want)
		}
	}
	expectError(t, text, "msr", "line 1:")
	expectError(t, text, "csv", `"csv"`, strings.Join(Formats(), ", "))
	expectError(t, "f write 0 512\n", "fio", "fio version 2 iolog")
}

func TestHeaders(t *testing.T) {
	write := Request{Op: Write, Offset: 8192, Length: 512}
	for _, c := range []struct{ name, text, format string }{
		{"reordered", "device_id,opcode,length,offset,timestamp\n7,W,512,8192,1\n", "alibaba"},
		{"reordered comment", "# columns: time device count sector type\n# by hand\n0 3 1 16 0\n", "disksim"},
		{"index and fewer columns", ",Size,Offset,LUN,IO Type\n0,512,8192,4,W\n", "systor"},
		{"settles the format", "Timestamp,Offset,Size,IOType,VolumeID\n0,16,1,1,0\n", "tencent"},
		{"other names settle the format", "t,dev,lba,len,op\n0,3,16,1,0\n", "disksim"},
		{"other separator", "time,device,sector,count,type\n0 3 16 1 0\n", "disksim"},
	} {
		t.Run(c.name, func(t *testing.T) { expect(t, c.text, c.format, []Request{write}, "line 1", "header") })
	}
	t.Run("joined files", func(t *testing.T) {
		expect(t, strings.Repeat("\ufeffTimestamp,Response,IOType,LUN,Offset,Size\n1,2,W,4,8192,512\n", 2), "systor", []Request{write, write})
	})
	t.Run("other names, reordered", func(t *testing.T) {
		for _, format := range []string{"", "alibaba"} {
			expectError(t, "dev,op,size,address,time\n7,W,512,8192,1\n", format, "line 1:", "column 3", "device_id,opcode,offset,length")
		}
	})
	t.Run("other names in a comment, reordered", func(t *testing.T) {
		expectError(t, "# dev op size address time\n7,W,512,8192,1\n", "", "line 1:", "column 3")
	})
	t.Run("a comment in prose", func(t *testing.T) {
		expect(t, "# offset and size in bytes\n7,W,8192,512,1\n", "alibaba", []Request{write})
	})
	t.Run("other units", func(t *testing.T) {
		expectError(t, "time,offset_bytes,size_bytes,type,volume\n1538323200,8192,4096,1,1063\n", "", "line 1:", "column 2")
	})
}
