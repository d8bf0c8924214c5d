package report

import (
	"os/exec"
	"strings"
	"testing"
)

func TestAPastedCommandKeepsItsWords(t *testing.T) {
	words := []string{"plain", "", "two words", "it's", "$(echo no)", "a;b", "*", "x\ny", `\"`, "~"}
	got, err := exec.Command("sh", "-c", shellLine(append([]string{"printf", "[%s]"}, words...))).Output()
	if want := "[" + strings.Join(words, "][") + "]"; err != nil || string(got) != want {
		t.Errorf("got %q, want %q: %v", got, want, err)
	}
}

func TestACellIsNeverAFormula(t *testing.T) {
	for text, want := range map[string]string{"=1+1": "'=1+1", "@x": "'@x", "-1": "'-1", "+1": "'+1", "raw": "raw", "": ""} {
		if got := asText(text); got != want {
			t.Errorf("%q became %q", text, got)
		}
	}
}
