package report

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment"
)

// verdict is what a comparison adds to each row's stats.
type verdict struct {
	Label          string      `json:"label"`
	Fits           bool        `json:"fits"`
	Error          string      `json:"error,omitempty"`
	EraseReduction *float64    `json:"erase_reduction"`
	SameSettings   *float64    `json:"erase_reduction_same_settings"`
	Interval       *[2]float64 `json:"erase_reduction_interval"`
	LifetimeGain   *float64    `json:"lifetime_gain"`
	GainAtSame     *float64    `json:"lifetime_gain_same_settings"`
	GainInterval   *[2]float64 `json:"lifetime_gain_interval"`
}

func (c Comparison) verdict(row Row) verdict {
	v := verdict{Label: c.Label(row), Fits: row.Result != nil}
	v.EraseReduction = row.EraseReduction(c[0].Row)
	v.SameSettings = row.EraseReduction(c.peer(row).Row)
	v.LifetimeGain = row.LifetimeGain(c[0].Row)
	v.GainAtSame = row.LifetimeGain(c.peer(row).Row)
	v.Interval = within(v.EraseReduction, row.ReductionMargin(c[0].Row))
	v.GainInterval = within(v.LifetimeGain, row.GainMargin(c[0].Row))
	if row.Unfit != nil {
		v.Error = row.Unfit.Error()
	}
	return v
}

// unmeasured is the keys that a row has without running. It has no counters, since zeros would read as figures.
type unmeasured struct {
	Device struct {
		Levels        int   `json:"levels,omitempty"`
		CapacityBytes int64 `json:"capacity_bytes,omitempty"`
	} `json:"device"`
	Code struct {
		Spec string `json:"spec"`
	} `json:"code"`
	verdict
}

// MarshalJSON gives an array of stats objects.
func (c Comparison) MarshalJSON() (_ []byte, err error) {
	objects := make([]json.RawMessage, len(c))
	for i, row := range c {
		if row.Result != nil {
			objects[i], err = c.marshalMeasured(row)
		} else {
			u := unmeasured{verdict: c.verdict(row)}
			u.Device.Levels = row.Geometry.Levels
			u.Device.CapacityBytes = row.Capacity
			u.Code.Spec = row.Spec
			objects[i], err = json.Marshal(u)
		}
		if err != nil {
			return nil, err
		}
	}
	return json.Marshal(objects)
}

// marshalMeasured joins the keys of a result and of its verdict in one object.
func (c Comparison) marshalMeasured(row Row) ([]byte, error) {
	result, err := row.Result.MarshalJSON()
	if err != nil {
		return nil, err
	}
	verdict, err := json.Marshal(c.verdict(row))
	if err != nil {
		return nil, err
	}
	return slices.Concat(result[:len(result)-1], []byte(","), verdict[1:]), nil
}

// WriteCSV writes a line a row, with a column for each key of the stats and the method. A null is an empty cell.
func (c Comparison) WriteCSV(w io.Writer) error {
	header := []string{"label", "erase_reduction", "erase_reduction_same_settings"}
	keys := new(experiment.Result).Figures()
	for _, f := range keys {
		header = append(header, f.Key)
	}
	records := [][]string{append(header, "erase_reduction_margin", "lifetime_gain", "lifetime_gain_same_settings", "error", "lifetime_gain_margin")}
	for _, row := range c {
		v := c.verdict(row)
		values := map[string]string{"code.spec": asText(row.Spec)}
		if row.Capacity > 0 {
			values["device.capacity_bytes"] = strconv.FormatInt(row.Capacity, 10)
		}
		if row.Result != nil {
			for _, f := range row.Result.Figures() {
				values[f.Key] = strings.TrimPrefix(f.Value, "null")
			}
		}
		record := []string{asText(v.Label), exact(v.EraseReduction), exact(v.SameSettings)}
		for _, f := range keys {
			record = append(record, values[f.Key])
		}
		records = append(records, append(record, exact(row.ReductionMargin(c[0].Row)), exact(v.LifetimeGain), exact(v.GainAtSame), asText(v.Error), exact(row.GainMargin(c[0].Row))))
	}
	return csv.NewWriter(w).WriteAll(records)
}

func exact(value *float64) string {
	if value == nil {
		return ""
	}
	return strconv.FormatFloat(*value, 'g', -1, 64)
}

// asText keeps a spreadsheet from taking a user's words for a formula.
func asText(s string) string {
	if s != "" && strings.ContainsRune("=+-@\t\r", rune(s[0])) {
		return "'" + s
	}
	return s
}
