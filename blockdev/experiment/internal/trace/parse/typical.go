package parse

import "bytes"

// Tencent, SPC, DiskSim and SCSI lines all have five fields, nearly all numbers, and
// give them different meanings and units. These rules tell them apart by their
// values. They serve detection only: --format reads any line that parses.

// maxTypicalDevice is above the device numbers of SPC and DiskSim traces, and
// below nearly every offset and Unix time.
const maxTypicalDevice = 255

func typicalTencent(fields [][]byte) bool {
	const maxSectors = 1 << 16
	timestamp := fields[0]
	size := fields[2]
	// An SPC line with a numeric opcode has an ASU and a size in bytes here.
	likeSPC := within(timestamp, 0, maxTypicalDevice) && wholeSectors(size)
	return within(size, 1, maxSectors) && !likeSPC
}

// typicalSPC rejects a Tencent line whose IOType was rewritten as R or W.
func typicalSPC(fields [][]byte) bool {
	asu := fields[0]
	size := fields[2]
	timestamp := fields[4]
	return within(asu, 0, maxTypicalDevice) && (wholeSectors(size) || bytes.ContainsAny(timestamp, ".,"))
}

// typicalDiskSim rejects a Tencent line, which has an offset for the device, an
// IOType for the count and a volume for the type, and an Alibaba line with a
// numeric opcode, which has a timestamp for the type.
func typicalDiskSim(fields [][]byte) bool {
	const maxFlags = 15
	device := fields[1]
	count := fields[3]
	flags := fields[4]
	return within(device, 0, maxTypicalDevice) && within(count, 1, MaxTransfer) && within(flags, 0, maxFlags)
}

func within(field []byte, low, high int64) bool {
	n, err := parseWhole("", field)
	return err == nil && low <= n && n <= high
}

func wholeSectors(size []byte) bool {
	n, err := parseWhole("", size)
	return err == nil && n%SectorSize == 0
}

// typicalSCSI rejects a DiskSim line whose sector happens to be an opcode.
func typicalSCSI(fields [][]byte) bool {
	version := fields[0]
	size := fields[3]
	return within(version, 1, 2) && wholeSectors(size)
}
