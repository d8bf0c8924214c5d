// Package stats gives the text, JSON and Prometheus forms of a struct of figures, such as blockdev.Stats.
//
// To add a key, declare it as a field. Every form is read from that declaration,
// and a test holds docs/reference/stats.md to it. A field's tags are:
//
//	json    the key; a nested struct adds a dot
//	help    its meaning
//	unit    what it is measured in, if anything; "-" is nothing
//	kind    "counter" if it only grows until a reset; otherwise it is a gauge
//	source  "setting", "counted" or "modelled"
//	bins    for a histogram, the label of its bins and the first one's number
//	needs   "cells" if it is null in a counting run, though its field cannot be nil
//	of      for a struct, the word that stands for %s in its fields' help
//
// A field without a unit, kind or source takes that of the struct around it.
package stats
