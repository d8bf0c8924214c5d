package experiment

import (
	"encoding/json"
	"errors"
	"fmt"
)

// plainResult has the fields of a Result, and not its MarshalJSON.
type plainResult Result

// storedResult is all that can be asked of a Result.
type storedResult struct {
	Fields  *plainResult
	Remarks remarks
	// NoLifetime is the text of the result's noLifetime error, or empty.
	NoLifetime string
}

// remarks are a result's Warnings and Notes.
type remarks struct{ Warnings, Notes []string }

// MarshalBinary gives the whole result, with its plots' data and its warnings. Only the same build of womfs can read the result back.
func (r *Result) MarshalBinary() ([]byte, error) {
	stored := storedResult{Fields: (*plainResult)(r), Remarks: remarks{r.Warnings(), r.Notes()}}
	if r.noLifetime != nil {
		stored.NoLifetime = r.noLifetime.Error()
	}
	return json.Marshal(stored)
}

// UnmarshalBinary reads what MarshalBinary gave. Run.Trace is then nil; [Load.Trace] gives the trace's description.
func (r *Result) UnmarshalBinary(data []byte) error {
	*r = Result{}
	stored := storedResult{Fields: (*plainResult)(r)}
	err := json.Unmarshal(data, &stored)
	if err != nil {
		return fmt.Errorf("read a stored result: %w", err)
	}
	if r.Device.Cells == 0 {
		return errors.New("read a stored result: it has no chip")
	}
	r.Run.Trace = nil
	r.restored = &stored.Remarks
	if stored.NoLifetime != "" {
		r.noLifetime = errors.New(stored.NoLifetime)
	}
	return nil
}
