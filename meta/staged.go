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
	if err := b.stagePieces(); err != nil {
		return err
	}
	if err := syncDir(b.store.dir); err != nil {
		return err
	}
	return b.store.db.Update(func(txn *badger.Txn) error { return txn.Set([]byte(key(tableReady)), nil) })
}

// stagePieces writes each change as the key's length, the value's length plus
// one (zero deletes), the key and the value.
func (b *Batch) stagePieces() error {
	pieces := b.store.db.NewWriteBatch()
	defer pieces.Cancel()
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
		if err := pieces.Set([]byte(key(tableStaged, sequence)), piece); err != nil {
			return err
		}
	}
	return pieces.Flush()
}

// finishStaged applies the staged batch if it is ready, and removes it. It can be cut short and run again.
func (s *Store) finishStaged() error {
	txn := s.db.NewTransaction(false)
	defer txn.Discard()
	ready := []byte(key(tableReady))
	if _, err := txn.Get(ready); err == nil {
		if err := s.eachPiece(txn, applyPiece); err != nil {
			return err
		}
		if err := syncDir(s.dir); err != nil {
			return err
		}
		if err := s.db.Update(func(txn *badger.Txn) error { return txn.Delete(ready) }); err != nil {
			return err
		}
	} else if !errors.Is(err, badger.ErrKeyNotFound) {
		return err
	}
	return s.eachPiece(txn, func(w writer, piece *badger.Item) error { return w.Delete(piece.KeyCopy(nil)) })
}

func (s *Store) eachPiece(txn *badger.Txn, write func(writer, *badger.Item) error) error {
	writes := s.db.NewWriteBatch()
	defer writes.Cancel()
	pieces := txn.NewIterator(badger.IteratorOptions{Prefix: []byte(key(tableStaged))})
	defer pieces.Close()
	for pieces.Rewind(); pieces.Valid(); pieces.Next() {
		if err := write(writes, pieces.Item()); err != nil {
			return err
		}
	}
	return writes.Flush()
}

func applyPiece(w writer, item *badger.Item) error {
	const lengthsBytes = 6
	piece, err := item.ValueCopy(nil)
	for err == nil && len(piece) >= lengthsBytes {
		keyEnd, length := lengthsBytes+int(binary.LittleEndian.Uint16(piece)), int(binary.LittleEndian.Uint32(piece[2:]))
		end := keyEnd + max(length-1, 0)
		if end > len(piece) {
			return damagedRecord(string(item.Key()))
		}
		value := piece[keyEnd:end]
		if length == 0 {
			value = nil
		}
		err, piece = apply(w, piece[lengthsBytes:keyEnd], value), piece[end:]
	}
	return err
}
