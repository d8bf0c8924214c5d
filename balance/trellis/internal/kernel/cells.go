package kernel

// gather maps the cells of each step, two a byte, to a byte of the workspace.
// It reports whether all the results are below 16.
func (c *Code) gather(w *Workspace, cells []byte, table *Nibbles) bool {
	steps := c.flatSteps(w)
	if c.stepCells == 1 {
		if !c.splitVector(w, cells) {
			for i, pair := range cells {
				steps[2*i], steps[2*i+1] = pair&0x0F, pair>>4
			}
		}
		cells = steps
	}
	if done, small := c.translateVector(steps, cells, table); done {
		return small
	}
	var seen byte
	for t, b := range cells[:len(steps)] {
		steps[t] = table.of(b)
		seen |= steps[t]
	}
	return seen < 16
}

// scatter writes the levels in the workspace as cells, two a byte.
func (c *Code) scatter(w *Workspace, cells []byte) {
	steps := c.flatSteps(w)
	if c.stepCells == 2 {
		copy(cells, steps)
	} else if !c.joinVector(w, cells) {
		for i := range cells {
			cells[i] = steps[2*i] | steps[2*i+1]<<4
		}
	}
}
