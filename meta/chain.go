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
	anchor := key(kindChain)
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

// txnMode says whether an update may take several transactions.
type txnMode int

const (
	oneTxn   txnMode = iota // so it is atomic, and can fail with badger.ErrTxnTooBig
	manyTxns                // each is committed when it is full
)

// chainWriter puts changes in transactions that extend the chain.
type chainWriter struct {
	store *Store
	mode  txnMode
	txn   *badger.Txn // nil until the first change
	link  string      // the key that txn adds to the chain
}

// update makes durable what write applies.
func (s *Store) update(mode txnMode, write func(*chainWriter) error) error {
	w := &chainWriter{store: s, mode: mode}
	err := write(w)
	switch {
	case w.txn == nil: // nothing is left to commit
	case err == nil:
		err = w.commit()
	default:
		w.txn.Discard()
	}
	return err
}

// apply sets a key, or deletes it if the value is nil.
func (w *chainWriter) apply(k, value []byte) error {
	if w.txn == nil {
		if err := w.begin(); err != nil {
			return err
		}
	}
	err := w.put(k, value)
	if !errors.Is(err, badger.ErrTxnTooBig) || w.mode == oneTxn {
		return err
	}
	if err := w.commit(); err != nil {
		return err
	}
	return errors.Join(w.begin(), w.put(k, value))
}

func (w *chainWriter) put(k, value []byte) error {
	if value == nil {
		return w.txn.Delete(k)
	}
	return w.txn.Set(k, value)
}

func (w *chainWriter) begin() error {
	w.txn = w.store.db.NewTransaction(true)
	w.link = key(kindChain, rand.Uint64())
	if err := w.txn.Set([]byte(w.link), nil); err != nil {
		return err
	}
	if w.store.link == "" {
		return w.txn.Set([]byte(key(kindChain)), nil)
	}
	return w.txn.Delete([]byte(w.store.link))
}

func (w *chainWriter) commit() error {
	txn := w.txn
	w.txn = nil
	if err := cmp.Or(w.store.logger.check(), w.store.logs.probe()); err != nil {
		txn.Discard()
		return err
	}
	if err := txn.Commit(); err != nil {
		return err
	}
	w.store.link = w.link
	if w.store.overlay != "" { // a temporary copy need not be durable
		return nil
	}
	return w.store.logs.sync()
}
