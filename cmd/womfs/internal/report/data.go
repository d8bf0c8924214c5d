package report

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

// verdict is what a comparison adds to each row's stats.
type verdict struct {
	Label            string      `json:"label"`
	Fits             bool        `json:"fits"`
	Error            string      `json:"error,omitempty"`
	EraseReduction   *float64    `json:"erase_reduction"`
	SameSettings     *float64    `json:"erase_reduction_same_settings"`
	Interval         *[2]float64 `json:"erase_reduction_interval"`
	LifetimeGain     *float64    `json:"lifetime_gain"`
	GainAtSame       *float64    `json:"lifetime_gain_same_settings"`
	GainInterval     *[2]float64 `json:"lifetime_gain_interval"`
	UncodedReduction *float64    `json:"erase_reduction_uncoded_mode"`
	WearReduction    *float64    `json:"wear_reduction"`
	// Load, Row and Sweep place a row in a study.
	Load   string            `json:"load,omitempty"`
	Row    string            `json:"row,omitempty"`
	Sweep  map[string]string `json:"sweep,omitempty"`
	Origin origin            `json:"origin"`
}

func (c Comparison) verdict(row Row, version string) verdict {
	v := verdict{Label: c.Label(row), Fits: row.Result != nil, Origin: originOf(row, version)}
	v.EraseReduction = row.EraseReduction(c.first(row).Row)
	v.SameSettings = row.EraseReduction(c.peer(row).Row)
	v.LifetimeGain = row.LifetimeGain(c.first(row).Row)
	v.GainAtSame = row.LifetimeGain(c.peer(row).Row)
	v.Interval = within(v.EraseReduction, row.ReductionMargin(c.first(row).Row))
	v.GainInterval = within(v.LifetimeGain, row.GainMargin(c.first(row).Row))
	v.UncodedReduction = denseReduction(row.Row, c.peer(row).Row)
	v.WearReduction = wearReduction(row.Row, c.peer(row).Row)
	if row.Unfit != nil {
		v.Error = row.Unfit.Error()
	}
	if c.isStudy() {
		v.Load = c.loadName(row)
		v.Row = row.Name
		v.Sweep = map[string]string{}
		for _, setting := range row.Settings[1:] {
			v.Sweep[setting.Name] = setting.Value
		}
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

// JSON gives a stats object for each row.
func (c Comparison) JSON(version string) (objects []json.RawMessage, err error) {
	objects = make([]json.RawMessage, len(c))
	for i, row := range c {
		if row.Result != nil {
			objects[i], err = join(row.Result, c.verdict(row, version))
		} else {
			u := unmeasured{verdict: c.verdict(row, version)}
			u.Device.Levels = row.Geometry.Levels
			u.Device.CapacityBytes = row.Capacity
			u.Code.Spec = row.Spec
			objects[i], err = json.Marshal(u)
		}
		if err != nil {
			return nil, err
		}
	}
	return objects, nil
}

// RunJSON gives the stats object of a row that stands alone.
func RunJSON(row Row, version string) (json.RawMessage, error) {
	return join(row.Result, map[string]origin{"origin": originOf(row, version)})
}

// join puts the keys of a result and some more keys in one object.
func join[T verdict | map[string]origin](result *experiment.Result, more T) ([]byte, error) {
	object, err := result.MarshalJSON()
	if err != nil {
		return nil, err
	}
	rest, err := json.Marshal(more)
	if err != nil {
		return nil, err
	}
	return slices.Concat(object[:len(object)-1], []byte(","), rest[1:]), nil
}

// WriteCSV writes a line a row, with a column for each key of the stats and the method. A null is an empty cell.
func (c Comparison) WriteCSV(w io.Writer, version string) error {
	keys := new(experiment.Result).Figures()
	var records [][]string
	for _, row := range c {
		var header, record []string
		cells := c.cells(row, keys, version)
		if row.Experiment.Why {
			cells = append(cells, whyCells(row.Result)...)
		}
		for _, cell := range cells {
			header = append(header, cell.Name)
			record = append(record, cell.Value)
		}
		if records == nil {
			records = append(records, header)
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// cells gives each column's name, with a row's value.
func (c Comparison) cells(row Row, keys []blockdev.Figure, version string) []fact {
	v := c.verdict(row, version)
	values := map[string]string{"code.spec": asText(row.Spec)}
	if row.Capacity > 0 {
		values["device.capacity_bytes"] = strconv.FormatInt(row.Capacity, 10)
	}
	if row.Result != nil {
		for _, f := range row.Result.Figures() {
			values[f.Key] = strings.TrimPrefix(f.Value, "null")
		}
	}
	cells := []fact{{"label", asText(v.Label)}, {"erase_reduction", exact(v.EraseReduction)}, {"erase_reduction_same_settings", exact(v.SameSettings)}}
	for _, f := range keys {
		cells = append(cells, fact{f.Key, values[f.Key]})
	}
	first := c.first(row).Row
	cells = append(cells,
		fact{"erase_reduction_margin", exact(row.ReductionMargin(first))},
		fact{"lifetime_gain", exact(v.LifetimeGain)},
		fact{"lifetime_gain_same_settings", exact(v.GainAtSame)},
		fact{"error", asText(v.Error)},
		fact{"lifetime_gain_margin", exact(row.GainMargin(first))},
	)
	if !c.isStudy() {
		return cells
	}
	cells = append(cells, fact{"load", asText(v.Load)}, fact{"row", asText(v.Row)})
	for _, setting := range row.Settings[1:] {
		cells = append(cells, fact{"sweep." + setting.Name, asText(setting.Value)})
	}
	return append(cells, v.Origin.cells()...)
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
