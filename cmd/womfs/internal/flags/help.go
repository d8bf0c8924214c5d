package flags

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

const (
	headingKey = "womfs-heading"
	// plainHeading is for the flags that were given no heading.
	plainHeading = "Flags"
	// Help is as wide as the terminal, within these limits.
	leastColumns, mostColumns = 50, 100
)

// PrefixHeadings starts the meaning of each flag with its heading, for manual pages, which have no headings.
func PrefixHeadings(set *pflag.FlagSet) {
	set.VisitAll(func(flag *pflag.Flag) {
		if heading := headingOf(flag); heading != plainHeading {
			flag.Usage = strings.ToLower(heading) + ": " + flag.Usage
		}
	})
}

func headingOf(flag *pflag.Flag) string {
	if given := flag.Annotations[headingKey]; given != nil {
		return given[0]
	}
	return plainHeading
}

// Help is the help function of every command.
func Help(cmd *cobra.Command, _ []string) {
	out := cmd.OutOrStdout()
	writeHelp(out, cmd, columnsOf(out))
}

func columnsOf(out io.Writer) int {
	file, ok := out.(*os.File)
	if !ok {
		return mostColumns
	}
	columns, _, err := term.GetSize(int(file.Fd()))
	if err != nil || columns == 0 {
		return mostColumns
	}
	return min(max(columns, leastColumns), mostColumns)
}

func writeHelp(out io.Writer, cmd *cobra.Command, columns int) {
	for paragraph := range strings.SplitSeq(strings.TrimSpace(cmp.Or(cmd.Long, cmd.Short)), "\n\n") {
		if strings.IndexAny(paragraph, " \t") == 0 { // a formula, or a command to copy
			fmt.Fprintf(out, "%s\n\n", paragraph)
		} else {
			fmt.Fprintf(out, "%s\n\n", wrap("", strings.Fields(paragraph), "\n", columns))
		}
	}
	fmt.Fprintln(out, "Usage:")
	if cmd.Runnable() {
		fmt.Fprintln(out, wrap("  ", strings.Fields(cmd.UseLine()), "\n      ", columns))
	}
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(out, "  %s [command]\n", cmd.CommandPath())
	}
	if cmd.HasExample() {
		fmt.Fprintln(out, "\nExamples:")
		for line := range strings.SplitSeq(cmd.Example, "\n") {
			fmt.Fprintln(out, wrapCommand(line, columns))
		}
	}
	writeSections(out, commandSections(cmd), columns)
	writeSections(out, flagSections(cmd.Flags()), columns)
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(out, "\nSee '%s COMMAND --help' for more.\n", cmd.CommandPath())
	}
}

// section is a heading with its commands or flags.
type section struct {
	heading string
	entries []entry
}

type entry struct {
	name string
	// meaning is in the pieces that a line must not break.
	meaning []string
}

func commandSections(cmd *cobra.Command) []section {
	if !cmd.HasAvailableSubCommands() {
		return nil
	}
	commands := section{heading: "Available Commands"}
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() || sub.Name() == "help" {
			commands.entries = append(commands.entries, entry{sub.Name(), strings.Fields(sub.Short)})
		}
	}
	return []section{commands}
}

func flagSections(set *pflag.FlagSet) (sections []section) {
	set.VisitAll(func(flag *pflag.Flag) {
		heading := headingOf(flag)
		i := slices.IndexFunc(sections, func(s section) bool { return s.heading == heading })
		if i < 0 {
			i = len(sections)
			sections = append(sections, section{heading: heading})
		}
		sections[i].entries = append(sections[i].entries, describe(flag))
	})
	return sections
}

func describe(flag *pflag.Flag) entry {
	value, usage := pflag.UnquoteUsage(flag)
	meaning := strings.Fields(usage)
	name := "    --" + flag.Name
	if flag.Shorthand != "" {
		name = "-" + flag.Shorthand + ", --" + flag.Name
	}
	isSwitch := flag.NoOptDefVal != ""
	switch {
	case value != "" && isSwitch: // compare takes a list of true and false
		name += " [=" + value + "]"
	case value != "":
		name += " " + value
	}
	switch {
	case isSwitch && flag.DefValue == "true":
		meaning = append(meaning, "(on unless", "--"+flag.Name+"=false)")
	case !slices.Contains([]string{"", "0", "false", "[]"}, flag.DefValue):
		meaning = append(meaning, "(default "+flag.DefValue+")")
	}
	return entry{name, meaning}
}

// writeSections starts all the meanings in one column.
func writeSections(out io.Writer, sections []section, columns int) {
	width := 0
	for _, s := range sections {
		for _, e := range s.entries {
			width = max(width, len(e.name))
		}
	}
	for _, s := range sections {
		fmt.Fprintf(out, "\n%s:\n", s.heading)
		for _, e := range s.entries {
			start := fmt.Sprintf("  %-*s  ", width, e.name)
			fmt.Fprintln(out, wrap(start, e.meaning, "\n"+strings.Repeat(" ", len(start)), columns))
		}
	}
}

// wrapCommand breaks a line before its flags, so that a shell still takes the pieces as one command.
func wrapCommand(line string, columns int) string {
	const continued = " \\"
	if utf8.RuneCountInString(line) <= columns {
		return line
	}
	pieces := strings.Split(strings.ReplaceAll(strings.TrimSpace(line), " --", "\n--"), "\n")
	return wrap("  ", pieces, continued+"\n      ", columns-len(continued))
}

// wrap fills lines with words. The first line begins with start, and lineBreak ends a line and indents the next.
func wrap(start string, words []string, lineBreak string, columns int) string {
	_, indent, _ := strings.Cut(lineBreak, "\n")
	text, used := start, len(start)
	for i, word := range words {
		length := utf8.RuneCountInString(word)
		switch {
		case i == 0:
		case used+1+length > columns:
			text += lineBreak
			used = len(indent)
		default:
			text += " "
			used++
		}
		text += word
		used += length
	}
	return text
}
