package parse

import (
	"fmt"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

// MaxDevices bounds memory. The largest public traces have a few thousand volumes.
const MaxDevices = 1 << 16

var errTooManyDevices = fmt.Errorf("the trace names more than %d devices, so check --format or --columns", MaxDevices)

// deviceTable numbers devices in order of first appearance.
type deviceTable struct {
	numbers map[string]int
	names   []string
	// last is the number last returned. Most requests go to the same device as the one before.
	last int
}

func (t *deviceTable) number(name []byte) (int, error) {
	if t.numbers == nil {
		t.numbers = map[string]int{}
	} else if string(name) == t.names[t.last] {
		return t.last, nil
	}
	n, known := t.numbers[string(name)]
	if !known {
		n = len(t.names)
		if n == MaxDevices {
			return 0, errTooManyDevices
		}
		t.names = append(t.names, string(name))
		t.numbers[t.names[n]] = n
	}
	t.last = n
	return n, nil
}

// choose reports whether a device is the one that --device names.
func (s *Stream) choose(device int) (bool, error) {
	if device == s.compared {
		s.compared++
		if name := s.devices.names[device]; namesDevice(s.options.Device, name) {
			if s.chosen >= 0 {
				return false, fmt.Errorf("--device %q could be %q or %q; give one of those", s.options.Device, s.devices.names[s.chosen], name)
			}
			s.chosen = device
		}
	}
	return device == s.chosen, nil
}

// namesDevice takes 8:16 for 8,16, and 1 for MSR's hm_1.
func namesDevice(given, name string) bool {
	spelling := strings.NewReplacer(":", ",", "_", ",")
	return strings.EqualFold(spelling.Replace(given), spelling.Replace(name)) ||
		isNumber([]byte(given)) && strings.HasSuffix(name, "_"+given)
}

func (s *Stream) noSuchDevice() error {
	if len(s.devices.names) == 1 && s.devices.names[0] == "" {
		return fmt.Errorf("%s: the trace names no devices; drop --device", s.files[0])
	}
	var names []string
	for _, name := range s.devices.names {
		names = append(names, Quote([]byte(name)))
	}
	return fmt.Errorf("%s: the trace has no device %q; --device takes %s", s.files[0], s.options.Device, lines.List(names))
}
