// Package units reads quantities as users type them.
package units

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// ParseSize reads a size as fio does: every unit is a power of 1024.
func ParseSize(text string) (int64, error) {
	parts := regexp.MustCompile(`^(\d+\.?\d*|\.\d+) ?(?:([kmgtp])i?)?b?$`).FindStringSubmatch(strings.ToLower(text))
	if parts == nil {
		return 0, errors.New("not a size; write it as 4096, 256M or 0.25GiB")
	}
	number, _ := strconv.ParseFloat(parts[1], 64) // too large a number comes back infinite
	if parts[2] != "" {
		number = math.Ldexp(number, 10*(1+strings.Index("kmgtp", parts[2])))
	}
	if number < 1 || number > 1<<60 {
		return 0, errors.New("an impossible size; write it as 4096, 256M or 0.25GiB")
	}
	return int64(math.Round(number)), nil
}
