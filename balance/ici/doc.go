// Package ici models the read errors that inter-cell interference causes.
//
// A cell's voltage has Gaussian noise of deviation σ, and is misread when that
// crosses a reference Vref away. A neighbour that is still being programmed
// after the cell has finished shifts it, in proportion to the difference of
// their levels. The model is that of Hemo and Cassuto, "d-imbalance WOM Codes
// for Reduced Inter-Cell Interference in Multi-Level NVMs".
//
// Its figures are no measurement of a chip. The paper calibrates the defaults
// for 8 levels only, so at other levels they are an extrapolation.
package ici
