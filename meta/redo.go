package meta

import (
	"encoding/binary"
	"errors"
)

// mostRedoBytes is where a commit becomes cheaper than a list of the changes.
const mostRedoBytes = 1 << 20

var errDamagedChanges = errors.New("a list of changes to the metadata is damaged")

// redo lists the changes since the last Freeze or TakeChanges, in order.
type redo struct {
	list []byte
	// whole is false before the first of those, and once the list is too long.
	whole bool
}

func (r *redo) note(k string, value []byte) {
	r.whole = r.whole && len(r.list)+len(value) < mostRedoBytes
	if r.whole {
		r.list = appendChange(r.list, k, value)
	}
}

func (r *redo) restart() { *r = redo{list: r.list[:0], whole: true} }

// TakeChanges appends to p the changes since its last call or the last Freeze, for Redo. They stay
// pending. It reports whether that is all of them: if not, only a commit can make them durable.
func (s *Store) TakeChanges(p []byte) (changes []byte, whole bool) {
	defer s.redo.restart()
	if !s.redo.whole {
		return p, false
	}
	return append(p, s.redo.list...), true
}

// Redo makes again, in memory, the changes that TakeChanges returned. It keeps parts of the slice.
func (s *Store) Redo(changes []byte) error {
	return parseChanges(changes, func(k, value []byte) error {
		s.set(string(k), value)
		return nil
	})
}

// appendChange adds the key's length, the value's length plus one (zero deletes), the key and the value.
func appendChange(list []byte, k string, value []byte) []byte {
	length := uint32(len(value)) + 1
	if value == nil {
		length = 0
	}
	list = binary.LittleEndian.AppendUint16(list, uint16(len(k)))
	list = binary.LittleEndian.AppendUint32(list, length)
	list = append(list, k...)
	return append(list, value...)
}

func parseChanges(list []byte, apply func(k, value []byte) error) (err error) {
	const lengthsBytes = 6
	for err == nil && len(list) >= lengthsBytes {
		keyEnd := lengthsBytes + int(binary.LittleEndian.Uint16(list))
		length := int(binary.LittleEndian.Uint32(list[2:]))
		end := keyEnd + max(length-1, 0)
		if end > len(list) {
			return errDamagedChanges
		}
		value := list[keyEnd:end:end]
		if length == 0 {
			value = nil
		}
		err = apply(list[lengthsBytes:keyEnd], value)
		list = list[end:]
	}
	return err
}
