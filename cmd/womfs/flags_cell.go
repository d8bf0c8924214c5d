package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

const defaultLevels = 16

// cellLevels returns the levels of a cell type.
func cellLevels(name string) (int, error) {
	i := slices.Index([]string{"mlc", "tlc", "qlc", "plc"}, strings.ToLower(name))
	if i < 0 {
		return 0, fmt.Errorf("unknown cell type %q; use mlc, tlc, qlc or plc, or give --levels", name)
	}
	return 4 << i, nil
}

// addCellFlags sets levels to the default, and binds the two flags that change it.
func addCellFlags(cmd *cobra.Command, levels *int) {
	*levels = defaultLevels
	cmd.Flags().Func("cell", "cell `TYPE`: mlc, tlc, qlc or plc (default qlc)", func(name string) (err error) {
		*levels, err = cellLevels(name)
		return err
	})
	cmd.Flags().Func("levels", "`Q` levels a cell, 2 to 32, in place of --cell", func(text string) (err error) {
		*levels, err = parseCount(text)
		return err
	})
	cmd.MarkFlagsMutuallyExclusive("cell", "levels")
}
