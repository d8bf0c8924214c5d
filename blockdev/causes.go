package blockdev

// Causes say what a device's erases have been spent on, since the device was made or its stats were reset. Causes hold only for a device that started empty.
type Causes struct {
	// Each erase is shared among the writes that its erase block allowed, so HostWrites, Relocation, Folds and Unused add up to the erases.
	HostWrites float64 `json:"host_writes"`
	// Relocation leaves out the Folds, which take data from the hot mode to the uncoded mode.
	Relocation float64 `json:"relocation"`
	Folds      float64 `json:"folds"`
	// Unused is for the writes that wordlines had left at their erase.
	Unused float64 `json:"unused_writes"`
	// CodedWordlineWrites is the mean number of writes that a wordline had taken at its erase, in a code with rewrites. It is nil if no such wordline was erased.
	CodedWordlineWrites *float64 `json:"coded_wordline_writes"`
	// Groups are by number. The list ends with the last group that has had a program.
	Groups []GroupPrograms `json:"-"`
}

// GroupPrograms count the programs of one group's data.
type GroupPrograms struct {
	// Writes are the host's programs, and Coded is the part of Writes in a code with rewrites. Relocations include folds.
	Writes, Relocations, Coded uint64
}

func (c *core) causes() Causes {
	counted := c.table.Counters().Causes
	causes := Causes{
		HostWrites: counted.Host, Relocation: counted.Relocation, Folds: counted.Folds, Unused: counted.Unused,
		CodedWordlineWrites: ratio(float64(counted.CodedPrograms), float64(counted.CodedWordlines)),
	}
	for _, group := range counted.Groups {
		causes.Groups = append(causes.Groups, GroupPrograms(group))
	}
	return causes
}

// Causes returns what the erases have been spent on.
func (d *Counting) Causes() Causes { return d.causes() }

// Causes returns what the erases have been spent on.
func (d *Device) Causes() Causes {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.causes()
}
