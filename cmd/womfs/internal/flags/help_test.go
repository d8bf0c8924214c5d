package flags

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestHelpWrapsToANarrowTerminal(t *testing.T) {
	cmd := &cobra.Command{
		Use:     "try",
		Long:    "One line\nand another, which is too long to follow it whole.\n\n  x = a  + b",
		Example: "  try --first 1 --second 2 --third three --fourth 4 --fifth",
		Run:     func(*cobra.Command, []string) {},
	}
	set := cmd.Flags()
	set.Bool("warm", true, "warm up")
	set.IntP("count", "c", 3, "do it `N` times, or as often as it takes")
	set.Bool("json", false, "print JSON")
	arrange(cmd, topic{"Usual", "warm count absent"}, topic{"Rare", "count help"})
	var help strings.Builder
	writeHelp(&help, cmd, leastColumns)
	const want = `One line and another, which is too long to follow
it whole.

  x = a  + b

Usage:
  try [flags]

Examples:
  try --first 1 --second 2 --third three \
      --fourth 4 --fifth

Usual:
      --warm     warm up (on unless --warm=false)
  -c, --count N  do it N times, or as often as it
                 takes (default 3)

Rare:
  -h, --help     help for try

Flags:
      --json     print JSON
`
	if help.String() != want {
		t.Errorf("got\n%s", &help)
	}
}
