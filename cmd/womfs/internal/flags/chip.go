package flags

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
	"github.com/womfs/womfs/internal/volumedir"
)

const defaultSize = "1GiB"

// Chip is the flags that describe the chip and its code.
type Chip struct {
	names                     Names
	cell                      Cell
	code, update              *choice[string]
	spare                     *choice[float64]
	size, rawSize, eraseBlock *choice[int64]
	channels, dies            *choice[int]
	// fill sizes the chip by an experiment's data.
	fill *choice[float64]
}

// NewChip returns the default chip. In a sweep, the flags take lists.
func NewChip(names Names, sweep bool) *Chip {
	return &Chip{
		names:      names,
		cell:       NewCell(sweep),
		code:       newChoice(sweep, "SPEC", "imbalance", parseSpec),
		update:     newChoice(sweep, "KIND", "frontier", oneOf("frontier", "naive")),
		spare:      newChoice(sweep, "PERCENT", "10", parsePercent),
		size:       newChoice(sweep, "SIZE", defaultSize, parseSize),
		rawSize:    newChoice(sweep, "SIZE", "", parseSize),
		eraseBlock: newChoice(sweep, "SIZE", "", parseSize),
		channels:   newChoice(sweep, "N", "1", parsePositive),
		dies:       newChoice(sweep, "N", "1", parsePositive),
		fill:       newChoice(sweep, "PERCENT", "", parseFill),
	}
}

// Bind adds the flags to a command that makes a volume.
func (f *Chip) Bind(cmd *cobra.Command) {
	f.bindSizes(cmd, blockdev.CodeSyntax())
	f.bindShape(cmd)
}

func (f *Chip) bindSizes(cmd *cobra.Command, codeSyntax string) {
	set := cmd.Flags()
	set.Var(f.code, "code", codeSyntax)
	set.Var(f.size, "size", "usable capacity")
	set.Var(f.rawSize, "raw-size", "what the cells would hold uncoded; one value gives every code the same chip")
	cmd.MarkFlagsMutuallyExclusive("size", "raw-size")
}

func (f *Chip) bindFill(cmd *cobra.Command) {
	cmd.Flags().Var(f.fill, "fill", "size the chip so that the data takes this share of its usable capacity (default 100 for a trace or a command); with --raw-size, size a workload's data so, by the first code")
	cmd.MarkFlagsMutuallyExclusive("size", "fill")
}

func (f *Chip) bindShape(cmd *cobra.Command) {
	f.cell.Bind(cmd)
	set := cmd.Flags()
	set.Var(f.spare, "spare", "share of the wordlines kept for garbage collection")
	set.Var(f.eraseBlock, "erase-block", "what an erase block would hold uncoded; every code gets the same cells (default 2^21 cells: 1MiB at qlc)")
	set.Var(f.channels, "channels", "channels on the chip")
	set.Var(f.dies, "dies", "dies on each channel")
	set.Var(f.update, "update", "wordline update of the imbalance code: frontier or naive")
}

// parseSpec leaves the rest to blockdev.NewCode, which needs the levels.
func parseSpec(spec string) (string, error) {
	if strings.Contains(spec, ",") {
		return "", errors.New("give one code")
	}
	return spec, nil
}

func parseFill(text string) (float64, error) {
	percent, err := parsePercent(text)
	if err == nil && !(percent >= 1 && percent <= 100) {
		return 0, errors.New("use a percentage from 1 to 100, as in 75")
	}
	return percent, err
}

// vary returns each point on every chip that the flags describe. data is the bytes that --fill goes by.
func (f *Chip) vary(points []point, data int64) []point {
	levels, levelsName := f.cell.cells()
	points = vary(points, levelsName, levels, func(p *point, levels int) { p.levels = levels })
	switch {
	case f.rawSize.given:
		points = vary(points, "raw-size", f.rawSize, func(p *point, bytes int64) { p.size.Raw = bytes })
		if f.fill.given {
			points = vary(points, report.FirstFill, f.fill, func(p *point, fill float64) { p.fill = fill })
		}
	case f.fill.given:
		points = vary(points, report.AskedFill, f.fill, func(p *point, fill float64) {
			p.size.Usable = int64(float64(max(data, blockdev.BlockSize)) * 100 / fill)
		})
	default:
		points = vary(points, "size", f.size, func(p *point, bytes int64) { p.size.Usable = bytes })
	}
	points = vary(points, "spare", f.spare, func(p *point, spare float64) { p.size.SparePercent = spare })
	points = vary(points, "erase-block", f.eraseBlock, func(p *point, bytes int64) { p.size.EraseBlock = bytes })
	points = vary(points, "channels", f.channels, func(p *point, channels int) { p.size.Channels = channels })
	return vary(points, "dies", f.dies, func(p *point, dies int) { p.size.Dies = dies })
}

// sizesData reports whether --fill sets the data, since the chip is given.
func (f *Chip) sizesData() bool { return f.rawSize.given && f.fill.given }

// fillUnlessSized replaces the default size with one that just holds the data.
func (f *Chip) fillUnlessSized() {
	if !f.size.given && !f.rawSize.given && !f.fill.given {
		_ = f.fill.Set("100") // 100 always parses
	}
}

// OfVolume is One for a volume, which has lower limits than a chip in memory.
func (f *Chip) OfVolume() (blockdev.Code, blockdev.Size, error) {
	p := f.vary([]point{{}}, 0)[0]
	err := volumedir.CheckSize(max(p.size.Usable, p.size.Raw))
	if err == nil {
		_, err = f.names.BuiltInCode(f.code.first(), f.update.first(), p.levels, "a volume has to open in any build of womfs")
	}
	if err != nil {
		return nil, p.size, Mistake(err)
	}
	return f.One(0)
}

// One returns the one chip that the flags describe for some bytes of data, if it is possible.
func (f *Chip) One(data int64) (blockdev.Code, blockdev.Size, error) {
	p := f.vary([]point{{}}, data)[0]
	code, err := f.names.newCode(f.code.first(), f.update.first(), p.levels)
	if err == nil {
		_, _, err = blockdev.Plan(code, p.size)
	}
	if err != nil {
		return nil, p.size, Mistake(err)
	}
	return code, p.size, nil
}
