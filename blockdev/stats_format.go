package blockdev

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"strings"
)

// Figure is one key of the stats with its value, as text.
type Figure struct {
	// Key is the path in the JSON form, joined with dots.
	Key string
	// Value is as in JSON, but a string has no quotes. It has no spaces.
	Value string

	tag  reflect.StructTag
	kind reflect.Kind
}

// Figures lists every key, in the order of the JSON form.
func (s *Stats) Figures() []Figure { return flatten("", reflect.ValueOf(*s)) }

func flatten(prefix string, group reflect.Value) (figures []Figure) {
	for field, value := range group.Fields() {
		f := Figure{Key: prefix + field.Tag.Get("json"), tag: field.Tag, kind: value.Kind()}
		switch f.kind {
		case reflect.Struct:
			figures = append(figures, flatten(f.Key+".", value)...)
			continue
		case reflect.String:
			f.Value = value.String()
		default:
			text, _ := json.Marshal(value.Interface()) // finite numbers and booleans cannot fail
			f.Value = string(text)
		}
		figures = append(figures, f)
	}
	return figures
}

// Text returns aligned "key value" lines.
func (s *Stats) Text() string {
	figures, width := s.Figures(), 0
	for _, f := range figures {
		width = max(width, len(f.Key))
	}
	var text strings.Builder
	for _, f := range figures {
		fmt.Fprintf(&text, "%-*s %s\n", width, f.Key, f.Value)
	}
	return text.String()
}

// Metrics returns the Prometheus text format. A ratio with nothing under it is NaN.
func (s *Stats) Metrics() string {
	var text strings.Builder
	number := strings.NewReplacer("null", "NaN", "true", "1", "false", "0")
	for _, f := range s.Figures() {
		name, kind := "womfs_"+strings.ReplaceAll(f.Key, ".", "_"), "gauge"
		if tagged, ok := f.tag.Lookup("kind"); ok {
			kind = tagged
		}
		fmt.Fprintf(&text, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", name, f.tag.Get("help"), kind)
		switch f.kind {
		case reflect.String:
			fmt.Fprintf(&text, "%s{%s=%q} 1\n", name, f.tag.Get("json"), f.Value)
		case reflect.Slice:
			label, start, _ := strings.Cut(f.tag.Get("bins"), ",")
			first, _ := strconv.Atoi(start)
			for i, count := range strings.Split(strings.Trim(f.Value, "[]"), ",") {
				fmt.Fprintf(&text, "%s{%s=\"%d\"} %s\n", name, label, first+i, count)
			}
		default:
			fmt.Fprintf(&text, "%s %s\n", name, number.Replace(f.Value))
		}
	}
	return text.String()
}
