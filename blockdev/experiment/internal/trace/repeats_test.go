package trace

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// queuedRows logs requests to random blocks, each with first and, once the queue is full, with second.
func queuedRows(requests, depth, blocks int, first, second string) string {
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	var queue []int
	for i := 0; i < requests || len(queue) > 0; i++ {
		if i < requests {
			queue = append(queue, random.IntN(blocks))
			fmt.Fprintf(&text, "%s %d\n", first, queue[len(queue)-1])
		}
		if len(queue) >= depth || i >= requests {
			done := random.IntN(len(queue))
			fmt.Fprintf(&text, "%s %d\n", second, queue[done])
			queue[done] = queue[len(queue)-1]
			queue = queue[:len(queue)-1]
		}
	}
	return text.String()
}

func notesOf(t *testing.T, source Source) string {
	t.Helper()
	_, s, err := scanAll(source)
	testkit.Must(t, err)
	return strings.Join(s.Notes, "\n")
}

func TestRequestsThatStandTwiceAreNoted(t *testing.T) {
	deep := queuedRows(2*repeatRows, 1024, 1<<30, "D", "C")
	_, midway, _ := strings.Cut(deep, "\nC")
	midway = "C" + midway
	for _, c := range []struct{ name, text, columns, remedy string }{
		{"in turn", issuedAndCompleted, "-,-,op,offset,size,time:s", `column 2 holds "D", "C"; to replay each once, name it keep:D`},
		{"both kept", issuedAndCompleted, "-,keep:D:C,op,offset,size,time:s", "name it keep:D"},
		{"a deep queue", deep, "-,offset:4K", "keep:D"},
		{"begun with a full queue", midway, "-,offset:4K", "keep:D"},
		{"hot blocks", queuedRows(500, 8, 4, "issue", "done"), "-,offset:4K", "keep:issue"},
		{"a word before a pid", queuedRows(50, 4, 1<<30, "7 start", "0 end"), "-,-,offset:4K", `column 2 holds "start", "end"`},
		{"among the rest", "1 a\n1 b\n2 a\n3 a\n3 b\n2 b\n", "offset:4K,...", "column 2"},
		{"three steps", "Q 1\nD 1\nQ 2\nC 1\nD 2\nQ 3\nC 2\nD 3\nC 3\n", "-,offset:4K", "name it keep:D in"},
		{"a step for each op", "WI 1\nW 1\nRI 2\nR 2\nWI 3\nW 3\n", "-,offset:4K", "keep:WI:RI"},
		{"no column tells", queuedRows(500, 32, 1<<30, "x", "x"), "-,offset:4K", "keep:VALUE"},
	} {
		t.Run(c.name, func(t *testing.T) {
			expectParts(t, notesOf(t, described(c.text, c.columns)), []string{"stand twice", c.remedy})
		})
	}
}

func TestOverwritesAreNoRepeats(t *testing.T) {
	texts := map[string]string{
		"two passes": table(100, "1 %d", 1) + table(100, "2 %d", 1),
		"a loop":     strings.Repeat(table(100, "0 %d", 1), 10),
		"one block":  strings.Repeat("0 7\n1 7\n", 100),
	}
	random := rand.New(rand.NewPCG(3, 4))
	for _, rows := range []int{30, 300, 3000} {
		for _, blocks := range []int{2, 5, 16, 100, 1000} {
			for cpus := 1; cpus <= 4; cpus++ {
				var byChance, inTurn strings.Builder
				for i := range rows {
					fmt.Fprintf(&byChance, "%d %d\n", random.IntN(cpus), random.IntN(blocks))
					fmt.Fprintf(&inTurn, "%d %d\n", i%cpus, random.IntN(blocks))
				}
				texts[fmt.Sprint("by chance ", rows, blocks, cpus)] = byChance.String()
				texts[fmt.Sprint("in turn ", rows, blocks, cpus)] = inTurn.String()
			}
		}
	}
	for name, text := range texts {
		if notes := notesOf(t, described(text, "-,offset:4K")); strings.Contains(notes, "twice") {
			t.Errorf("%s: %s", name, notes)
		}
	}
	if notes := notesOf(t, described(issuedAndCompleted, "-,keep:D,op,offset,size,-")); strings.Contains(notes, "twice") {
		t.Errorf("with keep: %s", notes)
	}
}
