package blockdev

// Stats returns the figures, with error rates by the default model.
func (d *Device) Stats() Stats {
	d.mu.Lock()
	defer d.mu.Unlock()
	s := d.stats()
	s.Recovery.Crashed = d.recovery.Crashed
	s.Recovery.TornWordlines = d.recovery.TornWordlines
	return s
}

// CountHost adds to the host counters. See Config.CallerCounts.
func (d *Device) CountHost(h Host) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.counters.host.Add(h)
}

// ResetStats zeroes every counter but the wear of the erase blocks.
func (d *Device) ResetStats() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.resetStats()
}

// UsedBytes is Stats.Device.UsedBytes, cheap enough to call after each request.
func (d *Device) UsedBytes() int64 {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.table.Mapped() * BlockSize
}

// Wear returns how often each erase block has been erased.
func (d *Device) Wear() []int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.table.Wear()
}

// Live returns how many wordlines of each erase block hold data.
func (d *Device) Live() []int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.table.Live()
}
