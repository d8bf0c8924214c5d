package meta

import (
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

func (b *Batch) stagePieces(w *chainWriter) error {
	changes := b.tree.Iter()
	more := changes.First()
	for sequence := uint64(0); more; sequence++ {
		var piece []byte
		for ; more && len(piece) < pieceBytes; more = changes.Next() {
			piece = appendChange(piece, changes.Key(), changes.Value())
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
		if err := s.eachPiece(txn, func(w *chainWriter, _, piece []byte) error { return parseChanges(piece, w.apply) }); err != nil {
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
