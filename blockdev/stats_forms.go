package blockdev

import "github.com/womfs/womfs/internal/stats"

// Figure is one key of the stats with its value, as text.
type Figure struct {
	// Key is the path in the JSON form, joined with dots.
	Key string
	// Value is as in JSON, but a string has no quotes. It has no spaces.
	Value string
}

func (s *Stats) declared() []stats.Figure { return stats.Of("", *s, !s.Device.Counting) }

// Figures lists every key, in the order of the JSON form.
func (s *Stats) Figures() (figures []Figure) {
	for _, f := range s.declared() {
		figures = append(figures, Figure{f.Key, f.Value})
	}
	return figures
}

// Text returns aligned "key value" lines.
func (s *Stats) Text() string { return stats.Text(s.declared()) }

// Metrics returns the Prometheus text format, with a metric named after each key. A null is NaN.
// The names break Prometheus's conventions; see [Stats.Prometheus].
func (s *Stats) Metrics() string { return stats.Metrics(s.declared()) }

// Prometheus is [Stats.Metrics] with names that follow the conventions: a counter
// ends in _total and a string, which is a label, in _info. Times are in seconds, and a null is left out.
func (s *Stats) Prometheus() string { return stats.Prometheus(s.declared()) }
