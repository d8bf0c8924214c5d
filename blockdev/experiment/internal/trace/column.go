package trace

import "slices"

// role is what a column means to the replay.
type role uint8

// The roles of a column.
const (
	roleUnused  role = iota // any text, and may be blank
	roleText                // any text, but not blank
	roleProcess             // a name that may hold spaces
	roleKeep                // says whether the row counts
	roleNumber              // checked to be a number, but not used
	roleTime

	// A request cannot be made without the columns from here on.

	roleHost       // the first part of a device's name, as MSR's hm in hm_1
	roleDevice     // a number
	roleDeviceName // any text
	roleOp
	// roleOpOrBlank is SYSTOR's IOType, which it leaves blank for a request that had no response.
	roleOpOrBlank
	roleOffset
	roleSize
)

// inRequest reports whether a request cannot be made without the column.
func (r role) inRequest() bool { return r >= roleHost }

func (r role) isNumber() bool {
	return r == roleNumber || r == roleTime || r == roleDevice || r == roleOffset || r == roleSize
}

// column is a column of a table, with the name that its format gives it.
type column struct {
	name string
	role role
}

func (f *format) has(r role) bool {
	return slices.ContainsFunc(f.columns, func(c column) bool { return c.role == r })
}
