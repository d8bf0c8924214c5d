package flags

import "errors"

type mistake struct{ error }

func (m mistake) Unwrap() error { return m.error }

// Mistake marks an error as one in the command line.
func Mistake(err error) error { return mistake{err} }

// IsMistake reports whether an error has that mark.
func IsMistake(err error) bool { return errors.As(err, new(mistake)) }
