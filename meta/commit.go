package meta

import (
	"errors"
	"fmt"

	"github.com/dgraph-io/badger/v4"
	"github.com/tidwall/btree"
)

// Batch is the changes of one commit.
type Batch struct {
	store *Store
	tree  *btree.Map[string, []byte]
	bytes int
}

// Freeze returns every change that is not yet committed. They stay pending, and
// go into the next batch too, until Settle.
func (s *Store) Freeze() *Batch {
	s.sinceFreeze = new(changes)
	s.redo.restart()
	return &Batch{store: s, tree: s.pending.tree.Copy(), bytes: s.pending.bytes}
}

// Commit makes the batch durable, whole or not at all, whatever its size.
// After ErrHostFull nothing has been written, and a later commit may succeed.
func (b *Batch) Commit() error {
	s := b.store
	if s.reserve == nil {
		return errors.New("the metadata is open read-only")
	}
	// A batch can stand on disk four times: staged and applied, and both again in a compaction.
	if err := s.reserve.makeRoom(4 * int64(b.bytes)); err != nil {
		return err
	}
	err := s.update(oneTxn, func(w *chainWriter) (err error) {
		b.tree.Scan(func(k string, value []byte) bool {
			err = w.apply([]byte(k), value)
			return err == nil
		})
		return err
	})
	if errors.Is(err, badger.ErrTxnTooBig) {
		err = b.stage()
		if err == nil {
			err = s.finishStaged()
		}
	}
	if err != nil {
		return fmt.Errorf("commit the metadata: %w", err)
	}
	return nil
}

// Settle drops from memory the batch of the last Freeze, once it is committed.
func (s *Store) Settle() {
	s.snapshot.Discard()
	s.snapshot = s.db.NewTransaction(false)
	s.pending = s.sinceFreeze
	s.sinceFreeze = nil
}
