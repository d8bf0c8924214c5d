package units

import (
	"errors"
	"strconv"
)

// ParseCount reads a whole number from 0 up.
func ParseCount(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return 0, errors.New("not a whole number from 0 up")
	}
	return n, nil
}
