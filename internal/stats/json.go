package stats

import (
	"encoding/json"
	"strings"
)

// JSON returns the figures as one object, in which a dot of a key is a nested object.
// Unlike encoding/json on the struct, it gives null for what a counting run lacks.
func JSON(figures []Figure) []byte {
	object, open := []byte{'{'}, []string(nil)
	for _, f := range figures {
		path := strings.Split(f.Key, ".")
		shared := 0
		for shared < min(len(open), len(path)-1) && open[shared] == path[shared] {
			shared++
		}
		object = append(object, strings.Repeat("}", len(open)-shared)...)
		if len(object) > 1 {
			object = append(object, ',')
		}
		object = append(object, `"`+strings.Join(path[shared:], `":{"`)+`":`...)
		open = path[:len(path)-1]
		value := []byte(f.Value)
		if f.text {
			value, _ = json.Marshal(f.Value) // a string cannot fail
		}
		object = append(object, value...)
	}
	return append(object, strings.Repeat("}", len(open)+1)...)
}
