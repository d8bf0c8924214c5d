package stats

import (
	"cmp"
	"encoding/json"
	"reflect"
	"strings"
)

const null = "null"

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
	name, help, unit, kind, source, bins, of string
	text                                     bool // the value is a string
}

// Figures lists every key, in the order of the JSON form.
func (s *Stats) Figures() []Figure {
	return s.flatten("", declaration{kind: "gauge"}, reflect.ValueOf(*s))
}

// Of lists the fields of another struct as keys under a name. It leaves out those that point to a struct.
func Of[T any](name string, fields T) []Figure {
	return new(Stats).flatten(name+".", declaration{}, reflect.ValueOf(fields))
}

func (s *Stats) flatten(prefix string, around declaration, group reflect.Value) (figures []Figure) {
	for field, value := range group.Fields() {
		tag := field.Tag.Get
		f := Figure{Key: prefix + tag("json"), declaration: declaration{
			name: tag("json"), help: strings.ReplaceAll(tag("help"), "%s", around.of), bins: tag("bins"), of: tag("of"),
			unit: cmp.Or(tag("unit"), around.unit), kind: cmp.Or(tag("kind"), around.kind), source: cmp.Or(tag("source"), around.source),
		}}
		switch {
		case value.Kind() == reflect.Struct:
			figures = append(figures, s.flatten(f.Key+".", f.declaration, value)...)
			continue
		case value.Kind() == reflect.Pointer && field.Type.Elem().Kind() == reflect.Struct:
			continue
		case s.Device.Counting && tag("needs") == "cells":
			f.Value = null
		case reflect.Indirect(value).Kind() == reflect.String:
			f.Value, f.text = reflect.Indirect(value).String(), true
		default:
			text, _ := json.Marshal(value.Interface()) // finite numbers and booleans cannot fail
			f.Value = string(text)
		}
		figures = append(figures, f)
	}
	return figures
}
