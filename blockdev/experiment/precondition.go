package experiment

import (
	"math"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
)

// The warm-up is measured in cycles: as many erases as the chip has blocks. Each
// round is as long as all before it, which shows a drift too slow for equal rounds.
const (
	// minCycleErases keeps one erase more or less on a small chip from passing for a trend.
	minCycleErases = 128
	minCycles      = 4
	maxCycles      = 32
	// maxAgeingCycles is the limit while the fill is still going stale.
	maxAgeingCycles = 512
	// maxRequests, in the writes of a cycle, ends a load that is nearly all reads.
	maxRequests = 16 * maxCycles
	// steadyWithin is how close two rounds must be in erases a byte.
	steadyWithin = 0.01
)

// fill writes all the data. It leaves equal parts of it at each generation, as
// a long run does. Otherwise a sequential load would use up every wordline in
// the same pass, and its erases would depend on the number of passes measured.
func fill(h *host, footprint int64, writes int) error {
	for left := int64(writes); left > 0; left-- {
		blocks := footprint / blockSize * left / int64(writes)
		if err := h.Write(0, blocks*blockSize); err != nil {
			return err
		}
		h.counts.Add(blockdev.Host{Writes: uint64(blocks), BytesWritten: uint64(blocks * blockSize)}) // they are part of the chip's life
	}
	return nil
}

// cycleOf returns the erases of a cycle, and about the writes that cause them.
func cycleOf(s blockdev.Stats) (erases uint64, writes int64) {
	erases = uint64(max(s.Device.EraseBlocks, minCycleErases))
	return erases, int64(erases) * int64(s.Device.Wordlines/s.Device.EraseBlocks*s.Code.Writes)
}

// warmUp makes passes, a period of them at a time, until the rate of erases has settled. It reports
// whether it did, and the erases a byte of its last round.
func warmUp(h *host, pass func(workload.Target) error, period int, progress func(int64)) (steady bool, lastRate float64, err error) {
	start := h.stats()
	cycle, cycleWrites := cycleOf(start)
	h.skipReads = true
	var requests, writes, lookAt int64
	h.after = func(written int64) {
		requests++
		writes += (written + blockSize - 1) / blockSize
		progress(written)
	}
	lastRate = math.Inf(1)
	live, limit := h.device.Live(), uint64(maxCycles)
	for cycles := uint64(1); cycles <= limit && requests-writes < maxRequests*cycleWrites; {
		for range period {
			if err := pass(h); err != nil {
				return false, 0, err
			}
		}
		if writes < lookAt {
			continue // the stats cost more than a short pass
		}
		lookAt = writes + cycleWrites/64
		now := h.stats()
		if now.Erases.Total < cycles*cycle || now.Erases.Total == start.Erases.Total {
			continue
		}
		rate := float64(now.Erases.Total-start.Erases.Total) / float64(now.Host.BytesWritten-start.Host.BytesWritten)
		before := live
		if live = h.device.Live(); stillAgeing(now, before, live, h.device.Wear()) {
			// Once it has stopped, two rounds that are free of it must follow.
			limit, rate = min(max(limit, 4*cycles), maxAgeingCycles), math.Inf(1)
		} else if cycles >= minCycles && math.Abs(rate-lastRate) <= steadyWithin*rate {
			return true, rate, nil
		}
		start, lastRate, cycles = now, rate, 2*cycles
	}
	return false, lastRate, nil
}

// stillAgeing reports whether the blocks that have never been erased went stale so fast in
// the last round that, in ten times the run so far, they would take up much of the chip's room. Cold
// data does that under a skewed load, and the rate of erases stays level until the room is gone.
func stillAgeing(s blockdev.Stats, before, live, wear []int) bool {
	const rounds, muchOfTheRoom = 20, 4
	var lost, left int
	for block := range live {
		if wear[block] == 0 && live[block] > 0 {
			lost, left = lost+max(before[block]-live[block], 0), left+live[block]
		}
	}
	room := s.Device.Wordlines - int(s.Device.UsedBytes/blockSize)
	return min(rounds*lost, left) > room/muchOfTheRoom
}
