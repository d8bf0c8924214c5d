// Package stats gives the text, JSON and Prometheus forms of a struct of figures, such as blockdev.Stats.
//
// To add a key, declare it as a field. Every form is read from that declaration,
// and a test holds docs/reference/stats.md to the declarations. To renew the manual's table, run
//
//	go test ./blockdev -run TestTheManualHasEachKey -renew
//
// A field's tags are:
//
//	json    the key; a nested struct adds a dot
//	help    the key's meaning, which must stand alone, since Prometheus shows it alone
//	unit    what the key is measured in, if anything; "-" is nothing
//	kind    "counter" if the key only grows until a reset; otherwise the key is a gauge
//	source  "setting", "counted" or "modelled"
//	bins    for a histogram, the label of its bins and the first bin's number
//	needs   "cells" if the key is null in a counting run, though its field cannot be nil
//	of      for a struct, the word that stands for %s in its fields' help
//
// A field without a unit, kind or source takes that tag from the enclosing struct.
package stats
