package parse

import "slices"

// Role is what a column means to the replay.
type Role uint8

// The roles of a column.
const (
	RoleUnused  Role = iota // any text, and may be blank
	RoleText                // any text, but not blank
	RoleProcess             // a name that may hold spaces
	RoleKeep                // says whether the row counts
	RoleGroup               // any text, and may be blank
	RoleNumber              // checked to be a number, but not used
	RoleTime

	// A request cannot be made without the columns from here on.

	RoleHost       // the first part of a device's name, as MSR's hm in hm_1
	RoleDevice     // a number
	RoleDeviceName // any text
	RoleOp
	// RoleOpOrBlank is SYSTOR's IOType, which SYSTOR leaves blank for a request that had no response.
	RoleOpOrBlank
	RoleOffset
	RoleSize
)

// InRequest reports whether a request cannot be made without the column.
func (r Role) InRequest() bool { return r >= RoleHost }

func (r Role) isNumber() bool {
	return r == RoleNumber || r == RoleTime || r == RoleDevice || r == RoleOffset || r == RoleSize
}

// Column is a column of a table, with the name that its format gives it.
type Column struct {
	Name string
	Role Role
}

func (f *Format) has(r Role) bool {
	return slices.ContainsFunc(f.Columns, func(c Column) bool { return c.Role == r })
}
