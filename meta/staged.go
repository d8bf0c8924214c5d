package meta

import (
	"encoding/binary"
	"errors"

	"github.com/dgraph-io/badger/v4"
)

// A batch too large for one transaction is first stored in pieces, out of the
// way. One small commit then marks it ready, and that is the moment at which it
// takes effect: whoever opens the store applies a ready batch and drops any other.

// pieceBytes leaves room under maxValueBytes for one more change of the largest size.
const pieceBytes = 128 << 10

func (b *Batch) stage() error {
	if err := b.store.update(inParts, b.stagePieces); err != nil {
		return err
	}
	return b.store.update(atOnce, func(w *writer) error { return w.apply([]byte(key(tableReady)), []byte{}) })
}

// stagePieces writes each change as the key's length, the value's length plus
// one (zero deletes), the key and the value.
func (b *Batch) stagePieces(w *writer) error {
	changes := b.tree.Iter()
	for sequence, more := uint64(0), changes.First(); more; sequence++ {
		var piece []byte
		for ; more && len(piece) < pieceBytes; more = changes.Next() {
			k, value := changes.Key(), changes.Value()
			length := uint32(len(value)) + 1
			if value == nil {
				length = 0
			}
			piece = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint16(piece, uint16(len(k))), length)
			piece = append(append(piece, k...), value...)
		}
		if err := w.apply([]byte(key(tableStaged, sequence)), piece); err != nil {
			return err
		}
	}
	return nil
}

// finishStaged applies the staged batch if it is ready, and removes it. It can be cut short and run again.
func (s *Store) finishStaged() error {
	txn := s.db.NewTransaction(false)
	defer txn.Discard()
	ready := []byte(key(tableReady))
	if _, err := txn.Get(ready); err == nil {
		if err := s.eachPiece(txn, func(w *writer, k, piece []byte) error { return parsePiece(string(k), piece, w.apply) }); err != nil {
			return err
		}
		if err := s.update(atOnce, func(w *writer) error { return w.apply(ready, nil) }); err != nil {
			return err
		}
	} else if !errors.Is(err, badger.ErrKeyNotFound) {
		return err
	}
	return s.eachPiece(txn, func(w *writer, k, _ []byte) error { return w.apply(k, nil) })
}

func (s *Store) eachPiece(txn *badger.Txn, write func(w *writer, k, piece []byte) error) error {
	pieces := txn.NewIterator(badger.IteratorOptions{Prefix: []byte(key(tableStaged))})
	defer pieces.Close()
	return s.update(inParts, func(w *writer) error {
		for pieces.Rewind(); pieces.Valid(); pieces.Next() {
			piece, err := pieces.Item().ValueCopy(nil)
			if err == nil {
				err = write(w, pieces.Item().KeyCopy(nil), piece)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func parsePiece(k string, piece []byte, apply func(k, value []byte) error) (err error) {
	const lengthsBytes = 6
	for err == nil && len(piece) >= lengthsBytes {
		keyEnd, length := lengthsBytes+int(binary.LittleEndian.Uint16(piece)), int(binary.LittleEndian.Uint32(piece[2:]))
		end := keyEnd + max(length-1, 0)
		if end > len(piece) {
			return damagedRecord(k)
		}
		value := piece[keyEnd:end]
		if length == 0 {
			value = nil
		}
		err, piece = apply(piece[lengthsBytes:keyEnd], value), piece[end:]
	}
	return err
}
