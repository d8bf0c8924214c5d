// Package plan turns options into the rows of an experiment. The options are the flags of `womfs compare`, and
// so the keys of a study, by the same names and with the same text: "fill" may be "50,75", and "raw-size" "256M".
//
// A [Plan] takes options, checks them, and gives a [Row] for each combination, ready for package experiment.
// Rows that differ only in their code get the same cells and data. [Together] does the same for rows that are planned one by one.
//
// Each option is declared once, in one of the options_*.go files: its help, how it is read, what it sets, and
// what it needs in order to have any effect. The commands and the study files take their flags and keys from these files.
// The command's internal/flags/sections.go places each option in the help, and says whether mkfs or mount takes the option.
package plan
