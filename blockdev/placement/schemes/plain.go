package schemes

import "github.com/womfs/womfs/blockdev/placement"

// The default schemes all begin with these streams, so a volume that changes between them keeps its open erase blocks.
const (
	hostStream = iota
	relocationStream
)

// Plain has one stream for the host's writes, and a second stream for relocations, which keeps data that has outlived a collection together.
func Plain(placement.Shape) placement.Scheme {
	return placement.Scheme{
		Streams:  []placement.Stream{hostStream: {HostOnly: true}, relocationStream: {}},
		Place:    func(placement.Chip, placement.Write) int { return hostStream },
		Relocate: func(placement.Chip, placement.Move) int { return relocationStream },
	}
}
