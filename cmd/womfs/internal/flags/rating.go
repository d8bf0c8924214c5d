package flags

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev/wear"
)

// ratingFlag takes TYPE=N for any cell types. In a sweep a type may have several, as in slc=30000,60000,mlc=5000.
type ratingFlag []rating

type rating struct {
	cell   string
	field  func(*wear.Ratings) *int
	cycles *choice[int]
}

func newRatingFlag(sweep bool) ratingFlag {
	cycles := func() *choice[int] { return newChoice(sweep, "N", "", parsePositive) }
	return ratingFlag{
		{"slc", func(r *wear.Ratings) *int { return &r.SLC }, cycles()},
		{"mlc", func(r *wear.Ratings) *int { return &r.MLC }, cycles()},
		{"tlc", func(r *wear.Ratings) *int { return &r.TLC }, cycles()},
		{"qlc", func(r *wear.Ratings) *int { return &r.QLC }, cycles()},
		{"plc", func(r *wear.Ratings) *int { return &r.PLC }, cycles()},
	}
}

func (f ratingFlag) Set(text string) error {
	at := -1
	for item := range strings.SplitSeq(text, ",") {
		cell, cycles, named := strings.Cut(strings.ToLower(item), "=")
		switch {
		case named:
			cell = strings.TrimSpace(cell)
			at = slices.IndexFunc(f, func(r rating) bool { return cell == r.cell || cell == "p"+r.cell })
		case at >= 0 && f[at].cycles.sweep:
			cycles = item
		default:
			at = -1
		}
		if at < 0 {
			return errors.New("use slc, mlc, tlc, qlc or plc and a number of cycles, as in slc=30000")
		}
		err := f[at].cycles.Set(cycles)
		if err != nil {
			return fmt.Errorf("the cycles of %s are %w", f[at].cell, err)
		}
	}
	return nil
}

func (f ratingFlag) String() string {
	var given []string
	for _, r := range f {
		if r.cycles.given {
			given = append(given, r.cell+"="+r.cycles.String())
		}
	}
	return strings.Join(given, ",")
}

func (f ratingFlag) count() int {
	combinations := 1
	for _, r := range f {
		combinations = min(combinations*r.cycles.count(), math.MaxInt32)
	}
	return combinations
}

func (f ratingFlag) Type() string { return "TYPE=N" }
