package experiment

import (
	"math"

	"github.com/womfs/womfs/cmd/womfs/internal/workload"
)

// A round lasts until the chip has had as many erases as it has blocks.
const (
	minRounds = 4
	maxRounds = 24
	// steadyWithin is how close two rounds must be in erases a byte.
	steadyWithin = 0.02
	// maxChipfuls ends the warm-up of a load that never needs an erase, or is
	// nearly all reads. It counts requests, in the writes that the chip takes between erases.
	maxChipfuls = 40
)

// fill writes all the data. It leaves equal parts of it at each generation, as
// a long run does. Otherwise a sequential load would use up every wordline in
// the same pass, and its erases would depend on the number of passes measured.
func fill(h *host, footprint int64, writes int) error {
	for left := int64(writes); left > 0; left-- {
		if err := h.Write(0, footprint/blockSize*left/int64(writes)*blockSize); err != nil {
			return err
		}
	}
	return nil
}

// warmUp makes passes until the rate of erases has settled, and reports whether it did.
func warmUp(h *host, pass func(workload.Target) error, progress func(int64)) (steady bool, err error) {
	start := h.stats()
	chipful := int64(start.Device.Wordlines * start.Code.Writes)
	var requests, work, lookAt int64
	h.after = func(written int64) {
		requests++
		work += max(written/blockSize, 1)
		progress(written)
	}
	lastRate := math.Inf(1)
	for rounds := 0; rounds < maxRounds && requests < maxChipfuls*chipful; {
		if err := pass(h); err != nil {
			return false, err
		}
		if work < lookAt {
			continue // the stats cost more than a short pass
		}
		lookAt = work + chipful/64
		now := h.stats()
		erases := now.Erases.Total - start.Erases.Total
		// On a small chip, one erase more or less must not pass for a trend.
		if erases < uint64(max(now.Device.EraseBlocks, 100)) {
			continue
		}
		rate := float64(erases) / float64(now.Host.BytesWritten-start.Host.BytesWritten)
		if rounds++; rounds >= minRounds && math.Abs(rate-lastRate) <= steadyWithin*rate {
			return true, nil
		}
		start, lastRate = now, rate
	}
	return false, nil
}
