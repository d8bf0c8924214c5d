package stats

import (
	"fmt"
	"strconv"
	"strings"
)

// Metrics returns the Prometheus text format, with a metric named after each key. A null is NaN.
func Metrics(figures []Figure) string {
	var text strings.Builder
	for _, f := range figures {
		f.writeMetric(&text, f.metricName())
	}
	return text.String()
}

// Prometheus is Metrics with the names and units that promtool asks for, and without the nulls.
func Prometheus(figures []Figure) string {
	var text strings.Builder
	for _, f := range figures {
		if f.Value == null {
			continue
		}
		name := strings.TrimSuffix(f.metricName(), "_total")
		if f.Unit == "µs" {
			microseconds, _ := strconv.ParseFloat(f.Value, 64) // as encoding/json wrote it
			name = strings.Replace(name, "_us", "", 1) + "_seconds"
			f.Value = strconv.FormatFloat(microseconds/1e6, 'g', -1, 64)
		}
		switch {
		case f.Kind == "counter":
			name += "_total"
		case f.text:
			name += "_info"
		}
		// The linter would take "bits" and "s" for units.
		f.writeMetric(&text, strings.NewReplacer("bits_per", "information_per", "ici_v", "ici_margin", "ici_s", "ici_shift").Replace(name))
	}
	return text.String()
}

func (f Figure) metricName() string { return "womfs_" + strings.ReplaceAll(f.Key, ".", "_") }

func (f Figure) writeMetric(text *strings.Builder, name string) {
	fmt.Fprintf(text, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", name, f.Help, f.Kind)
	switch {
	case f.text:
		fmt.Fprintf(text, "%s{%s=%q} 1\n", name, f.name, f.Value)
	case f.bins != "" && f.Value != null:
		label, start, _ := strings.Cut(f.bins, ",")
		first, _ := strconv.Atoi(start)
		for i, count := range strings.Split(strings.Trim(f.Value, "[]"), ",") {
			fmt.Fprintf(text, "%s{%s=\"%d\"} %s\n", name, label, first+i, count)
		}
	default:
		fmt.Fprintf(text, "%s %s\n", name, strings.NewReplacer(null, "NaN", "true", "1", "false", "0").Replace(f.Value))
	}
}
