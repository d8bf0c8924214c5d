package kernel

import "encoding/binary"

// Decode fills data with what cells hold, two a byte. The keys are by segment and seed.
func (c *Code) Decode(w *Workspace, data, cells []byte, keys *[Segments][1 << SeedBits]Key) {
	c.gather(w, cells, &c.cellLabels)
	for k := range Segments {
		if !c.syndromesVector(w, k) {
			c.syndromes(w.messages[k][:], c.flatSegment(w, k))
		}
	}
	for k := range Segments {
		message, plain := &w.messages[k], (*[SegmentBytes]byte)(data[k*SegmentBytes:])
		key := &keys[k][binary.LittleEndian.Uint32(message[:])>>c.leadInBits()%(1<<SeedBits)]
		if !c.unscrambleVector(plain, message, key) {
			c.unscramble(plain, message, key)
		}
	}
}

// syndromes packs the message that a segment's labels hold. Eight steps make whole bytes.
func (c *Code) syndromes(message, labels []byte) {
	var sum uint64
	streams := uint(c.streams) % 4
	for t := 0; t < len(labels); t += 8 {
		for i, label := range labels[t : t+8] { // the workspace has room past the end
			sum ^= uint64(c.responses[label%16]) << (uint(i) * streams)
		}
		binary.LittleEndian.PutUint32(message, uint32(sum))
		message, sum = message[streams:], sum>>(8*streams)
	}
}

func (c *Code) unscramble(data *[SegmentBytes]byte, message *[messageStride]byte, key *Key) {
	shift := uint(c.headerBits())
	for i := 0; i < SegmentBytes; i += 8 {
		word := binary.LittleEndian.Uint64(message[i:])>>shift | binary.LittleEndian.Uint64(message[i+8:])<<(64-shift)
		binary.LittleEndian.PutUint64(data[i:], word^binary.LittleEndian.Uint64(key[i:]))
	}
}
