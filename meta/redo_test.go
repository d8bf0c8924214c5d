package meta

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestRedoMakesTheSameChangesOrTheListSaysThatItIsShort(t *testing.T) {
	var stores [2]*Store
	for i := range stores {
		var err error
		stores[i], err = Create(filepath.Join(t.TempDir(), "meta"), Options{})
		testkit.Must(t, err)
		defer func() { testkit.Must(t, stores[i].Close()) }()
	}
	pending := func(s *Store) map[string]string {
		all := map[string]string{}
		s.pending.tree.Scan(func(k string, value []byte) bool {
			all[k] = fmt.Sprintf("%t %x", value == nil, value)
			return true
		})
		return all
	}
	from, to, random := stores[0], stores[1], rand.New(rand.NewPCG(1, 1))
	from.Freeze()
	for range 50 {
		for range random.IntN(8) {
			values := [][]byte{nil, {}, testkit.Noise(random.Uint64(), 30)}
			from.SetDeviceRecord(random.Uint64N(5), values[random.IntN(len(values))])
		}
		changes, whole := from.TakeChanges(nil)
		testkit.Must(t, to.Redo(changes))
		if !whole || !maps.Equal(pending(from), pending(to)) {
			t.Fatalf("got %v, want %v", pending(to), pending(from))
		}
	}
	for range mostRedoBytes >> 16 {
		from.SetDeviceRecord(1, make([]byte, 1<<16))
	}
	from.SetDeviceRecord(2, nil)
	_, whole := from.TakeChanges(nil)
	if whole {
		t.Error("a list that was too long is whole")
	}
}
