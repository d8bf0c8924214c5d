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
	if err := b.store.update(manyTxns, b.stagePieces); err != nil {
		return err
	}
	return b.store.update(oneTxn, func(w *chainWriter) error { return w.apply([]byte(key(kindReady)), []byte{}) })
}

// stagePieces writes each change as the key's length, the value's length plus
// one (zero deletes), the key and the value.
func (b *Batch) stagePieces(w *chainWriter) error {
	changes := b.tree.Iter()
	more := changes.First()
	for sequence := uint64(0); more; sequence++ {
		var piece []byte
		for ; more && len(piece) < pieceBytes; more = changes.Next() {
			k, value := changes.Key(), changes.Value()
			length := uint32(len(value)) + 1
			if value == nil {
				length = 0
			}
			piece = binary.LittleEndian.AppendUint16(piece, uint16(len(k)))
			piece = binary.LittleEndian.AppendUint32(piece, length)
			piece = append(piece, k...)
			piece = append(piece, value...)
		}
		if err := w.apply([]byte(key(kindStaged, sequence)), piece); err != nil {
			return err
		}
	}
	return nil
}

// finishStaged applies the staged batch if it is ready, and removes it. It can be cut short and run again.
func (s *Store) finishStaged() error {
	txn := s.db.NewTransaction(false)
	defer txn.Discard()
	ready := []byte(key(kindReady))
	if _, err := txn.Get(ready); err == nil {
		if err := s.eachPiece(txn, func(w *chainWriter, k, piece []byte) error { return parsePiece(string(k), piece, w.apply) }); err != nil {
			return err
		}
		if err := s.update(oneTxn, func(w *chainWriter) error { return w.apply(ready, nil) }); err != nil {
			return err
		}
	} else if !errors.Is(err, badger.ErrKeyNotFound) {
		return err
	}
	return s.eachPiece(txn, func(w *chainWriter, k, _ []byte) error { return w.apply(k, nil) })
}

func (s *Store) eachPiece(txn *badger.Txn, write func(w *chainWriter, k, piece []byte) error) error {
	pieces := txn.NewIterator(badger.IteratorOptions{Prefix: []byte(key(kindStaged))})
	defer pieces.Close()
	return s.update(manyTxns, func(w *chainWriter) error {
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
		keyEnd := lengthsBytes + int(binary.LittleEndian.Uint16(piece))
		length := int(binary.LittleEndian.Uint32(piece[2:]))
		end := keyEnd + max(length-1, 0)
		if end > len(piece) {
			return damagedRecord(k)
		}
		value := piece[keyEnd:end]
		if length == 0 {
			value = nil
		}
		err = apply(piece[lengthsBytes:keyEnd], value)
		piece = piece[end:]
	}
	return err
}
