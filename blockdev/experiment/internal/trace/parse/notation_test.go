package parse

import "testing"

func TestNotationOf(t *testing.T) {
	for text, want := range map[string]notation{
		"4096": {}, "4.096": {'.', '.'}, "4,000": {',', ','}, "371,077,120": {group: ','}, "37,10,77,120": {group: ','},
		"1.234,5": {'.', ','}, "1 234.500": {' ', '.'}, "4\xa0096": {group: ' '}, "4’096": {group: '\''},
		"0.250": {decimal: '.'}, "1234,567": {decimal: ','}, "4.09": {decimal: '.'}, "4.0960": {decimal: '.'},
		"1.234.5": {}, "1,234,56": {}, "1.234,567.890": {}, "4 09": {}, "4.096e+03": {}, "1,234,56,789": {}, "4.": {},
	} {
		if got := notationOf([]byte(text)); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
