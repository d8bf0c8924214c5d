package balance

// DecodeNearest is Decode for cells that were misread. A pair in a state that the
// code does not use is taken for the nearest that it does, and a number that is
// too large for its group keeps its low bits.
func (c *Codec) DecodeNearest(data, cells []byte) error {
	if err := c.checkLengths(cells, data); err != nil {
		return err
	}
	var buffer [batchPairs]uint16
	for first := 0; first < c.packing.pairs; {
		values := buffer[:c.packing.batch(first)]
		for i := range values {
			state := c.layout.state(cells, first+i)
			values[i] = c.values[state]
			if values[i] == unused {
				values[i] = c.nearestValue(state)
			}
		}
		c.packing.pack(data, values, first)
		first += len(values)
	}
	return nil
}

// nearestValue goes by the sum of the two cells' distances. Among equals it takes the earliest write's.
func (c *Codec) nearestValue(state int) (value uint16) {
	x, y := c.layout.split(state)
	least := 1 << 30
	for _, g := range c.generations[1:] {
		for _, used := range g.states {
			ux, uy := c.layout.split(used)
			if d := max(x-ux, ux-x) + max(y-uy, uy-y); d < least {
				value, least = c.values[used], d
			}
		}
	}
	return value
}
