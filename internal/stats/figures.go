package stats

import (
	"cmp"
	"encoding/json"
	"reflect"
	"strings"
)

const null = "null"

// Figure is one key with its value, as text.
type Figure struct {
	// Key is the path in the JSON form, joined with dots.
	Key string
	// Value is as in JSON, but a string has no quotes. It has no spaces.
	Value string

	Declaration
}

// Declaration is what a field's type and tags say of its key.
type Declaration struct {
	Help, Unit, Kind, Source string
	// Number says that the value is one number, or null.
	Number bool

	name, bins, of string
	text           bool // the value is a string
}

// Of lists the fields of a struct as keys after a prefix, in the order of the JSON form. It leaves out
// the fields that point to a struct. Unless there were cells, the keys that need cells are null.
func Of[T any](prefix string, fields T, cells bool) []Figure {
	return flatten(prefix, Declaration{Kind: "gauge"}, reflect.ValueOf(fields), cells)
}

func flatten(prefix string, around Declaration, group reflect.Value, cells bool) (figures []Figure) {
	for field, value := range group.Fields() {
		f := Figure{Key: prefix + field.Tag.Get("json"), Declaration: declare(field.Tag, around)}
		f.Number = isNumber(field.Type)
		switch {
		case value.Kind() == reflect.Struct:
			figures = append(figures, flatten(f.Key+".", f.Declaration, value, cells)...)
			continue
		case value.Kind() == reflect.Pointer && field.Type.Elem().Kind() == reflect.Struct:
			continue
		case !cells && field.Tag.Get("needs") == "cells":
			f.Value = null
		case reflect.Indirect(value).Kind() == reflect.String:
			f.Value = reflect.Indirect(value).String()
			f.text = true
		default:
			text, _ := json.Marshal(value.Interface()) // finite numbers and booleans cannot fail
			f.Value = string(text)
		}
		figures = append(figures, f)
	}
	return figures
}

func isNumber(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.ConvertibleTo(reflect.TypeFor[float64]())
}

func declare(tag reflect.StructTag, around Declaration) Declaration {
	return Declaration{
		Help:   strings.ReplaceAll(tag.Get("help"), "%s", around.of),
		Unit:   cmp.Or(tag.Get("unit"), around.Unit),
		Kind:   cmp.Or(tag.Get("kind"), around.Kind),
		Source: cmp.Or(tag.Get("source"), around.Source),
		name:   tag.Get("json"),
		bins:   tag.Get("bins"),
		of:     tag.Get("of"),
	}
}
