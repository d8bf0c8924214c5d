// Package experiment runs a load on a block device whose chip is in memory:
// it fills the device, brings it to a steady state, measures, and reads everything back.
package experiment
