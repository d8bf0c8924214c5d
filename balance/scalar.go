package balance

import "encoding/binary"

// The pure Go loops. They define what the kernels must do, finish what those
// leave, and serve every code that has none. Each starts at a pair that starts a group.

// bytewise reports whether a group is eight pairs of one byte each, and its data whole bytes.
func (c *Codec) bytewise() bool {
	return c.layout.narrow() && c.TearSafe() && c.packing.groupPairs == 8
}

func (c *Codec) encodeFrom(first int, next, cells, data []byte, table []uint16) error {
	var buffer [batchPairs]uint16
	var seen uint16
	if c.bytewise() {
		first, seen = encodeBytewise(first, c.packing.digitBits, next, cells, data, table)
	}
	alphabet, layout := int(c.packing.alphabet), c.layout
	for first < c.packing.pairs {
		values := buffer[:c.packing.batch(first)]
		c.packing.unpack(values, data, first)
		for i, value := range values {
			state := table[layout.state(cells, first+i)*alphabet+int(value)]
			layout.setState(next, first+i, int(state))
			seen |= state
		}
		first += len(values)
	}
	if seen&unused != 0 {
		return ErrState
	}
	return nil
}

// encodeBytewise is the common case of encodeFrom, in one pass. It stops short of the end of data.
func encodeBytewise(first, bits int, next, cells, data []byte, table []uint16) (done int, seen uint16) {
	bits &= 7
	mask := uint64(1)<<bits - 1
	for data = data[first/8*bits:]; len(data) >= 8; data, first = data[bits:], first+8 {
		values := binary.LittleEndian.Uint64(data)
		from := (*[8]byte)(cells[first:])
		to := (*[8]byte)(next[first:])
		step := func(i int) {
			state := table[uint64(from[i])<<bits|values&mask]
			to[i], seen, values = byte(state), seen|state, values>>bits
		}
		step(0)
		step(1)
		step(2)
		step(3)
		step(4)
		step(5)
		step(6)
		step(7)
	}
	return first, seen
}

func (c *Codec) decodeFrom(first int, data, cells []byte) error {
	var buffer [batchPairs]uint16
	var seen uint16
	if c.bytewise() {
		first, seen = decodeBytewise(first, c.packing.digitBits, data, cells, (*[256]uint16)(c.values))
	}
	for first < c.packing.pairs {
		values := buffer[:c.packing.batch(first)]
		for i := range values {
			values[i] = c.values[c.layout.state(cells, first+i)]
			seen |= values[i]
		}
		if seen&unused != 0 || !c.packing.pack(data, values, first) {
			return ErrState
		}
		first += len(values)
	}
	return nil
}

// decodeBytewise is the common case of decodeFrom, in one pass. It stops short of the end of data.
func decodeBytewise(first, bits int, data, cells []byte, table *[256]uint16) (done int, seen uint16) {
	bits &= 7
	for data = data[first/8*bits:]; len(data) >= 8; data, first = data[bits:], first+8 {
		from := (*[8]byte)(cells[first:])
		two := func(i int) uint64 {
			low, high := table[from[i]], table[from[i+1]]
			seen |= low | high
			return uint64(low) | uint64(high)<<bits
		}
		binary.LittleEndian.PutUint64(data, two(0)|two(2)<<(2*bits)|two(4)<<(4*bits)|two(6)<<(6*bits))
	}
	return first, seen
}
