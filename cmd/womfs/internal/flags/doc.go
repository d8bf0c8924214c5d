// Package flags has the flags that several commands share, a file for each group of them, and the help that lists them.
//
// In compare, a flag of the chip, the policy or a model takes a list. Each such flag
// is a [choice], which multiplies the points of a sweep. Elsewhere there is one point.
package flags
