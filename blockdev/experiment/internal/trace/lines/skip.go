package lines

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"
)

// NotATraceError refuses a file that the user named, and passes over one that
// was only found in a directory or an archive.
type NotATraceError struct {
	// Reason has the remedy after a colon or a semicolon. A note stops short of that.
	Reason string
	// Unlikely is set if the file does not even look like a table, as prose or a picture.
	Unlikely bool
}

func (e NotATraceError) Error() string { return e.Reason }

func notATrace(reason string) error { return NotATraceError{Reason: reason} }

var (
	errEmpty        = notATrace("the file is empty: check it, or the command that feeds it")
	errIllustration = NotATraceError{Reason: "the file is a PDF or a picture: name the trace itself", Unlikely: true}
)

const notRegular = "it is no regular file"

type skippedFile struct {
	name  string
	cause NotATraceError
	// unreadable is set if the file is passed over for its contents, and not for its name or for being empty.
	unreadable bool
	size       int64
}

// likelihood says how likely the file is the trace that the user meant. A trace
// is larger than the settings and lists beside it, and a small text beside a
// binary file is likelier such a list than the trace.
func (f *skippedFile) likelihood() int64 {
	const smallText = 4 << 10
	switch {
	case !f.unreadable:
		return 0
	case f.cause.Unlikely:
		return 1
	case errors.Is(f.cause, ErrBinary):
		return f.size + smallText
	}
	return f.size + 1
}

// skip notes that a file is passed over.
func (w *Walker) skip(f file, reason string) {
	w.skipped = append(w.skipped, skippedFile{name: f.name, cause: NotATraceError{Reason: reason}})
}

// skipByName passes over documents, which may quote lines of the trace, and hidden files.
func (w *Walker) skipByName(f file, name string) bool {
	hidden := slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool {
		return part == "__MACOSX" || strings.HasPrefix(part, ".") && part != "." && part != ".."
	})
	base := strings.ToLower(withoutCompression(path.Base(name)))
	stem, _, _ := strings.Cut(base, ".")
	switch {
	case hidden:
		w.skip(f, "it is hidden")
	case strings.HasPrefix(stem, "readme"), slices.Contains([]string{"license", "licence", "copying", "disclaimer"}, stem), path.Ext(base) == ".md":
		w.skip(f, "it is a document")
	default:
		return false
	}
	return true
}

// skipOrFail passes over a found file that is no trace, and adds the name of the file to any other error.
func (w *Walker) skipOrFail(f file, err error) error {
	var cause NotATraceError
	_, isPart := w.partStem(f.name)
	switch {
	case err == nil, isPart && errors.Is(err, errEmpty): // nothing may have happened in a part
		return nil
	case f.found && errors.As(err, &cause):
		w.skipped = append(w.skipped, skippedFile{name: f.name, cause: cause, unreadable: !errors.Is(cause, errEmpty), size: f.size})
		return nil
	}
	return fmt.Errorf("%s: %w", f.name, err)
}

// CheckSkipped refuses a trace of no files, or one that lacks day2 beside day1.
func (w *Walker) CheckSkipped(paths []string) error {
	read := map[string]string{}
	for _, name := range w.accepted {
		read[namePattern(name)] = name
	}
	var likeliest *skippedFile
	for i, f := range w.skipped {
		if sibling, ok := read[namePattern(f.name)]; ok && f.unreadable {
			return fmt.Errorf("%s: it is named like %s, but %s; mend it, or name the other files", f.name, sibling, f.cause.Reason)
		}
		if likeliest == nil || f.likelihood() > likeliest.likelihood() {
			likeliest = &w.skipped[i]
		}
	}
	switch {
	case len(w.accepted) > 0:
		return nil
	case likeliest == nil:
		return fmt.Errorf("%s holds no trace: it is empty", strings.Join(paths, ", "))
	}
	return fmt.Errorf("%s holds no trace (files passed over: %d); %s: %s",
		strings.Join(paths, ", "), len(w.skipped), likeliest.name, likeliest.cause.Reason)
}

// namePattern replaces the numbers in a name, so that day1 and day2 have the same.
func namePattern(name string) string {
	return strings.Join(strings.FieldsFunc(withoutCompression(name)+"/", unicode.IsDigit), "0")
}

// Notes tells of the files that may have been read twice, and of those passed over.
func (w *Walker) Notes() []string {
	notes := w.notesOnCopies()
	for _, f := range w.skipped[:min(len(w.skipped), maxListed)] {
		// The note leaves out the advice. A quoted separator has no space after it.
		reason, _, _ := strings.Cut(f.cause.Reason, "; ")
		reason, _, _ = strings.Cut(reason, ": ")
		notes = append(notes, fmt.Sprintf("passed over %s: %s", f.name, reason))
	}
	if more := len(w.skipped) - maxListed; more > 0 {
		notes = append(notes, fmt.Sprintf("passed over %d more files", more))
	}
	return notes
}

// notesOnCopies points out a file that lies beside its own compressed form, or was named twice.
func (w *Walker) notesOnCopies() (notes []string) {
	seen := map[string]string{}
	for _, name := range w.accepted {
		key := withoutCompression(name)
		if first, ok := seen[key]; ok {
			notes = append(notes, fmt.Sprintf("%s and %s may be the same file, and both are replayed", first, name))
		}
		seen[key] = name
	}
	return notes
}
