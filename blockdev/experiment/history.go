package experiment

import "slices"

// history samples the counters at even steps of the bytes written. The steps double as the history grows.
type history struct {
	samples []Sample
	// written is the bytes since the last sample, and total is the bytes since the first sample.
	written, total, step int64
	take                 func() Sample
}

func newHistory(passBytes int64, take func() Sample) history {
	return history{samples: []Sample{take()}, step: max(passBytes/128, blockSize), take: take}
}

func (h *history) add(written int64) {
	const mostSamples = 200
	h.written += written
	h.total += written
	if h.written < h.step {
		return
	}
	h.samples = append(h.samples, h.take())
	h.written %= h.step
	if len(h.samples) <= mostSamples {
		return
	}
	for i := 2; i < len(h.samples); i += 2 {
		h.samples[i].Slowest = max(h.samples[i].Slowest, h.samples[i-1].Slowest)
		h.samples[i/2] = h.samples[i]
	}
	h.samples, h.step = h.samples[:mostSamples/2+1], 2*h.step
}

// end adds a last sample, in place of the sample before if the two are too close.
func (h *history) end() []Sample {
	last, n := h.take(), len(h.samples)
	if n > 1 && last.HostBytes-h.samples[n-1].HostBytes < uint64(h.step/2) {
		n, last.Slowest = n-1, max(last.Slowest, h.samples[n-1].Slowest)
	}
	return append(slices.Clone(h.samples[:n]), last)
}
