package meta

import (
	"cmp"
	"errors"
	"math/rand/v2"

	"github.com/dgraph-io/badger/v4"
)

// Badger says nothing when commits are missing from the middle, as they are when
// an earlier log is cut short or an older manifest omits a table. So the
// transactions form a chain: the first writes an anchor, and each writes a link
// with a random key and deletes the link before. A gap leaves a link too many, or no anchor.

var errBrokenChain = errors.New("its files are of different ages, or some commits are missing")

// lastLink returns the end of the chain, or nothing if it has not begun.
func lastLink(db *badger.DB) (link string, err error) {
	anchor := key(tableChain)
	txn := db.NewTransaction(false)
	defer txn.Discard()
	stored := txn.NewIterator(badger.IteratorOptions{Prefix: []byte(anchor)})
	defer stored.Close()
	var keys []string
	for stored.Rewind(); stored.Valid(); stored.Next() {
		keys = append(keys, string(stored.Item().Key()))
	}
	switch {
	case len(keys) == 0:
		return "", nil
	case len(keys) == 2 && keys[0] == anchor:
		return keys[1], nil
	}
	return "", errBrokenChain
}

// division says whether an update may take several transactions.
type division bool

const (
	atOnce  division = false
	inParts division = true
)

// writer puts changes in transactions that extend the chain.
type writer struct {
	store    *Store
	division division
	txn      *badger.Txn // nil until the first change
	link     string
}

// update makes durable what write applies. At once, it can fail with badger.ErrTxnTooBig.
func (s *Store) update(division division, write func(*writer) error) error {
	w := &writer{store: s, division: division}
	err := write(w)
	switch {
	case w.txn == nil:
	case err == nil:
		err = w.commit()
	default:
		w.txn.Discard()
	}
	return err
}

// apply sets a key, or deletes it if the value is nil.
func (w *writer) apply(k, value []byte) error {
	if w.txn == nil {
		if err := w.begin(); err != nil {
			return err
		}
	}
	err := w.put(k, value)
	if !errors.Is(err, badger.ErrTxnTooBig) || w.division == atOnce {
		return err
	}
	if err := w.commit(); err != nil {
		return err
	}
	return errors.Join(w.begin(), w.put(k, value))
}

func (w *writer) put(k, value []byte) error {
	if value == nil {
		return w.txn.Delete(k)
	}
	return w.txn.Set(k, value)
}

func (w *writer) begin() error {
	w.txn, w.link = w.store.db.NewTransaction(true), key(tableChain, rand.Uint64())
	if err := w.txn.Set([]byte(w.link), nil); err != nil {
		return err
	}
	if w.store.link == "" {
		return w.txn.Set([]byte(key(tableChain)), nil)
	}
	return w.txn.Delete([]byte(w.store.link))
}

func (w *writer) commit() error {
	txn := w.txn
	w.txn = nil
	if err := cmp.Or(w.store.watcher.check(), w.store.logs.probe()); err != nil {
		txn.Discard()
		return err
	}
	if err := txn.Commit(); err != nil {
		return err
	}
	w.store.link = w.link
	if w.store.overlay != "" {
		return nil
	}
	return w.store.logs.sync()
}
