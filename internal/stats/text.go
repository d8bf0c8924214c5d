package stats

import (
	"fmt"
	"strings"
)

// Text returns an aligned "key value" line for each figure.
func Text(figures []Figure) string {
	width := 0
	for _, f := range figures {
		width = max(width, len(f.Key))
	}
	var text strings.Builder
	for _, f := range figures {
		fmt.Fprintf(&text, "%-*s %s\n", width, f.Key, f.Value)
	}
	return text.String()
}
