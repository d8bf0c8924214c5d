package report

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"strconv"
	"strings"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

// verdict is what a comparison adds to each row's stats.
type verdict struct {
	Label          string   `json:"label"`
	Fits           bool     `json:"fits"`
	Error          string   `json:"error,omitempty"`
	EraseReduction *float64 `json:"erase_reduction"`
	SameSettings   *float64 `json:"erase_reduction_same_settings"`
}

func (c Comparison) verdict(row Row) verdict {
	v := verdict{Label: c.Label(row), Fits: row.Result != nil}
	if v.EraseReduction, v.SameSettings = c.reductions(row); row.Unfit != nil {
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
			objects[i], err = json.Marshal(struct {
				*experiment.Result
				verdict
			}{row.Result, c.verdict(row)})
		} else {
			u := unmeasured{verdict: c.verdict(row)}
			u.Device.Levels, u.Device.CapacityBytes, u.Code.Spec = row.Geometry.Levels, row.Capacity, row.Spec
			objects[i], err = json.Marshal(u)
		}
		if err != nil {
			return nil, err
		}
	}
	return json.Marshal(objects)
}

// WriteCSV writes a line a row, with a column for each stats key. A null is an empty cell.
func (c Comparison) WriteCSV(w io.Writer) error {
	header := []string{"label", "erase_reduction", "erase_reduction_same_settings"}
	keys := new(blockdev.Stats).Figures()
	for _, f := range keys {
		header = append(header, f.Key)
	}
	records := [][]string{append(header, "error")}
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
		records = append(records, append(record, asText(v.Error)))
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
