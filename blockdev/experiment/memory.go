package experiment

import (
	"math"
	"os"
	"path"
	"strconv"
	"strings"
)

// availableMemory returns the bytes that this process can take without being
// killed for it: what the machine has available, within its control group's limit.
func availableMemory() int64 {
	available := int64(math.MaxInt64)
	if kib, ok := numberAfter("/proc/meminfo", "MemAvailable:"); ok {
		available = kib << 10
	}
	if limit, ok := numberAfter("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""); ok {
		available = min(available, limit)
	}
	for group := path.Join("/", wordAfter("/proc/self/cgroup", "0::")); ; group = path.Dir(group) {
		if limit, ok := numberAfter(path.Join("/sys/fs/cgroup", group, "memory.max"), ""); ok {
			available = min(available, limit)
		}
		if group == "/" {
			return available
		}
	}
}

// wordAfter returns the word that follows a label in a file, or nothing.
func wordAfter(file, label string) string {
	text, _ := os.ReadFile(file) // a missing file sets no limit
	_, rest, _ := strings.Cut(string(text), label)
	for word := range strings.FieldsSeq(rest) {
		return word
	}
	return ""
}

func numberAfter(file, label string) (int64, bool) {
	n, err := strconv.ParseInt(wordAfter(file, label), 10, 64)
	return n, err == nil
}
