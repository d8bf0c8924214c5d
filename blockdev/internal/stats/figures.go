package stats

import (
	"cmp"
	"encoding/json"
	"reflect"
)

// Figure is one key of the stats with its value, as text.
type Figure struct {
	// Key is the path in the JSON form, joined with dots.
	Key string
	// Value is as in JSON, but a string has no quotes. It has no spaces.
	Value string

	declaration
}

// declaration is what a field's type and tags say of its key.
type declaration struct {
	name, help, unit, kind, source, bins string
	text                                 bool // the value is a string
}

// Figures lists every key, in the order of the JSON form.
func (s *Stats) Figures() []Figure {
	return flatten("", declaration{kind: "gauge"}, reflect.ValueOf(*s))
}

func flatten(prefix string, around declaration, group reflect.Value) (figures []Figure) {
	for field, value := range group.Fields() {
		tag := field.Tag.Get
		f := Figure{Key: prefix + tag("json"), declaration: declaration{
			name: tag("json"), help: tag("help"), bins: tag("bins"), text: value.Kind() == reflect.String,
			unit: cmp.Or(tag("unit"), around.unit), kind: cmp.Or(tag("kind"), around.kind), source: cmp.Or(tag("source"), around.source),
		}}
		switch {
		case value.Kind() == reflect.Struct:
			figures = append(figures, flatten(f.Key+".", f.declaration, value)...)
			continue
		case f.text:
			f.Value = value.String()
		default:
			text, _ := json.Marshal(value.Interface()) // finite numbers and booleans cannot fail
			f.Value = string(text)
		}
		figures = append(figures, f)
	}
	return figures
}
