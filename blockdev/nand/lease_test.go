package nand

import (
	"bytes"
	"errors"
	"os"
	"testing"

	"github.com/womfs/womfs/internal/host/twin"
	"github.com/womfs/womfs/internal/testkit"
)

func TestTheCacheIDOutlastsOnlyAKill(t *testing.T) {
	for seed := range uint64(16) {
		on, path := twin.New(seed), newImage(t, testHeader(16))
		var snapshot []byte
		// live changes the image, and ends without a sync.
		live := func(syncFails bool) [16]byte {
			chip, _, err := OpenOn(on.Host(), path, false)
			testkit.Must(t, err)
			testkit.Must(t, chip.SetStamps(Stamps{}))
			snapshot, err = os.ReadFile(path)
			testkit.Must(t, err)
			for range 10 {
				testkit.Must(t, chip.Program(1, bytes.Repeat([]byte{1}, 1001), Spare{Generation: 1}))
			}
			if syncFails {
				on.Fail(twin.Fault{Call: twin.Sync, N: 1, Scope: twin.Once})
				first, second := chip.Sync(), chip.Sync()
				if first == nil || second == nil {
					t.Fatal("the failure is forgotten")
				}
			}
			testkit.Must(t, chip.Close())
			return chip.CacheID()
		}
		first := live(false)
		if first == [16]byte{} || live(true) != first {
			t.Fatal("a kill changed it")
		}
		if seed%2 == 0 {
			testkit.Must(t, on.DropCache())
		}
		second := live(false)
		if second == first {
			t.Errorf("seed %d: it outlasted a failed sync", seed)
		}
		file, err := on.Open(path, os.O_RDWR)
		testkit.Must(t, err)
		_, err = file.WriteAt(snapshot, 0)
		testkit.Must(t, errors.Join(err, file.Close()))
		if live(false) == second {
			t.Errorf("seed %d: it outlasted the copy of a snapshot", seed)
		}
	}
}
