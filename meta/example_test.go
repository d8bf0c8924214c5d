package meta_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/womfs/womfs/meta"
)

// Only what was committed is there after the store is closed.
func Example() {
	parent, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	dir := filepath.Join(parent, "meta")
	store, err := meta.Create(dir, meta.Options{})
	if err != nil {
		log.Fatal(err)
	}
	store.SetEntry(meta.Entry{Dir: 1, Name: "kept", Cookie: 3, Inode: 16})
	if err := store.Freeze().Commit(); err != nil {
		log.Fatal(err)
	}
	store.Settle()
	store.SetEntry(meta.Entry{Dir: 1, Name: "lost", Cookie: 4, Inode: 17})
	if err := store.Close(); err != nil {
		log.Fatal(err)
	}

	store, err = meta.Open(dir, meta.Options{ReadOnly: true})
	if err != nil {
		log.Fatal(err)
	}
	err = store.List(1, 0, func(e meta.Entry) bool {
		fmt.Println(e.Name)
		return true
	})
	fmt.Println(err, store.Close(), os.RemoveAll(parent))
	// Output:
	// kept
	// <nil> <nil> <nil>
}
