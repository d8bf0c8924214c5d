package volume_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/fs/internal/volumetest"
)

// One cut in afterlifeEvery has its volume written to again. Each such volume takes a Badger of its own, which is slow to open.
const afterlifeEvery = 120

// afterlives counts the volumes that went on after a crash in the middle of an operation.
type afterlives struct {
	random *rand.Rand // apart from the run's, so that afterlives do not change the run's operations
	count  int
	erases uint64
}

// afterlifeIsDue picks the crashes that get an afterlife.
func (r *crashRun) afterlifeIsDue() bool {
	return r.flaw == noFlaw && r.afterlives.random.IntN(afterlifeEvery) == 0
}

// liveOn mounts what a crash left for writing, and works on the volume until garbage has been collected. A read cannot
// show a recovery that takes a programmed wordline for erased, or a used block for free, and a write does.
func (r *crashRun) liveOn(medium nand.Medium) error {
	const operations = 60
	dir := r.live + "-after"
	r.metadata.write(r.t, dir)
	open := func() (*volume.Volume, error) {
		return volume.OpenOn(r.chip(medium), r.header, dir, volume.Options{Policy: r.setup.policy, Models: r.setup.models()})
	}
	v, err := open()
	if err != nil {
		return err
	}
	w := workload{t: r.t, random: r.afterlives.random}
	w.resume(v)
	recoveryErr := r.history.explains(w.history[0])
	before := v.Stats().Erases.Total
	for i := 0; i < operations && !v.WornOut(); i++ {
		w.operate()
	}
	r.afterlives.count++
	r.afterlives.erases += v.Stats().Erases.Total - before
	// The operation that wears a chip out may be done only in part.
	expected := w.history[len(w.history)-1:]
	if v.WornOut() {
		expected = w.history[max(len(w.history)-2, 0):]
	}
	syncErr := v.Sync() // fsck reads the store, which lacks what no checkpoint has captured
	written, err := soundTree(v)
	if err := errors.Join(recoveryErr, syncErr, err, expected.explains(written), v.Close()); err != nil {
		return fmt.Errorf("writing again: %w", err)
	}

	v, err = open()
	if err != nil {
		return err
	}
	kept, err := soundTree(v)
	if !maps.Equal(kept.names, written.names) || !maps.EqualFunc(kept.data, written.data, bytes.Equal) {
		err = errors.Join(err, errors.New("what was written again did not last through an unmount"))
	}
	return errors.Join(err, v.Close())
}

// soundTree reads all of a volume, which must pass fsck.
func soundTree(v *volume.Volume) (tree, error) {
	found, err := volumetest.Problems(v, false)
	if err == nil && len(found) > 0 {
		err = fmt.Errorf("fsck: %v", found)
	}
	got, readErr := readWholeTree(v)
	return got, errors.Join(err, readErr)
}
