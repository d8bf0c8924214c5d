package report

import "strconv"

// unit is a name for a number of bytes or seconds.
type unit struct {
	name string
	size float64
}

func byteUnits() []unit {
	return []unit{{"B", 1}, {"KiB", 1 << 10}, {"MiB", 1 << 20}, {"GiB", 1 << 30}, {"TiB", 1 << 40}}
}

func rateUnits() []unit {
	units := byteUnits()
	for i := range units {
		units[i].name += "/s"
	}
	return units
}

func timeUnits() []unit {
	return []unit{{"µs", 1e-6}, {"ms", 1e-3}, {"s", 1}, {"h", 3600}, {"days", 24 * 3600}}
}

// unitFor returns the largest unit that a value has at least one of.
func unitFor(value float64, units []unit) unit {
	for len(units) > 1 && value >= units[1].size {
		units = units[1:]
	}
	return units[0]
}

// digits shows three, or all that come before the point.
func digits(value float64) string {
	decimals := 0
	for limit := 99.95; value < limit && decimals < 2; limit /= 10 {
		decimals++
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}
