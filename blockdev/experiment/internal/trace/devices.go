package trace

import (
	"bytes"
	"fmt"
)

// maxDevices bounds memory. The largest public traces have a few thousand volumes.
const maxDevices = 1 << 16

var errTooManyDevices = fmt.Errorf("the trace names more than %d devices, so check --format", maxDevices)

// deviceTable numbers devices in order of first appearance.
type deviceTable struct {
	numbers map[string]int
	// Most requests go to the same device as the one before.
	lastKey    []byte
	lastNumber int
}

func (t *deviceTable) number(key []byte) (int, error) {
	if t.numbers == nil {
		t.numbers = map[string]int{}
	} else if bytes.Equal(key, t.lastKey) {
		return t.lastNumber, nil
	}
	n, known := t.numbers[string(key)]
	if !known {
		if n = len(t.numbers); n == maxDevices {
			return 0, errTooManyDevices
		}
		t.numbers[string(key)] = n
	}
	t.lastKey, t.lastNumber = append(t.lastKey[:0], key...), n
	return n, nil
}
