package integration

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// runInTurn gives one shell each of its arguments. Unlike a line of a script, eval also stops at a failure before &&.
const runInTurn = `for command; do echo "$ $command"; eval "$command"; done`

// followPage does in a directory what a page of the manual says, and checks the output that the page shows.
func followPage(t *testing.T, dir, page string) {
	t.Helper()
	commands, samples := readPage(t, page)
	checkSamples(t, run(t, dir, slices.Concat([]string{"bash", "-euo", "pipefail", "-c", runInTurn, "page"}, commands)...), samples)
}

// readPage returns the commands of a page's sh blocks, and the lines of output in its text blocks. A go or yaml block becomes
// a command that writes the file which its first line names. Any other block is refused, so that no block can go untested.
func readPage(t *testing.T, page string) (commands, samples []string) {
	t.Helper()
	if stray := regexp.MustCompile("(?m)^( *```| *~~~|    |\t).*").FindString(withoutCodeBlocks(page)); stray != "" {
		t.Fatalf("this starts a code block that the test cannot read: %q", stray)
	}
	for _, block := range regexp.MustCompile("(?ms)^```([^\n]*)\n(.*?)^```").FindAllStringSubmatch(page, -1) {
		language, body := block[1], block[2]
		file := regexp.MustCompile(`^(?://|#) (\w+\.(?:go|yaml))\n`).FindStringSubmatch(body)
		switch {
		case language == "sh":
			commands = append(commands, shellCommands(body)...)
		case file != nil && strings.HasSuffix(file[1], "."+language):
			commands = append(commands, fmt.Sprintf("cat >%s <<'END'\n%sEND", file[1], body))
		case language == "text":
			samples = append(samples, squeezedLines(body)...)
		default:
			t.Fatalf("this block is not sh, text, or go or yaml that starts with its file's name, so it would not be tested:\n%s", body)
		}
	}
	return commands, samples
}

// shellCommands returns the commands of a block, without their comments.
func shellCommands(block string) (commands []string) {
	comment := regexp.MustCompile(`(^|\s)#[^'"]*$`)
	for line := range strings.Lines(strings.ReplaceAll(block, "\\\n", "")) {
		command := strings.TrimSpace(comment.ReplaceAllString(line, ""))
		if command != "" {
			commands = append(commands, command)
		}
	}
	return commands
}

// squeezedLines leaves out empty lines, and has one space between words, since a page may show a column narrower.
func squeezedLines(text string) (lines []string) {
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		if len(words) > 0 {
			lines = append(lines, strings.Join(words, " "))
		}
	}
	return lines
}

func checkSamples(t *testing.T, output string, samples []string) {
	t.Helper()
	lines := squeezedLines(output)
	for _, sample := range samples {
		if !slices.Contains(lines, sample) {
			t.Fatalf("the page shows %q, and its commands gave:\n%s", sample, output)
		}
	}
}
