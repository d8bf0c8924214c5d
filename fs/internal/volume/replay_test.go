package volume_test

import (
	"bytes"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/fsck"
	"github.com/womfs/womfs/fs/internal/mkfs"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/fs/internal/volumetest"
	"github.com/womfs/womfs/internal/host"
	"github.com/womfs/womfs/internal/host/twin"
	"github.com/womfs/womfs/internal/testkit"
)

const loggedSyncs = 4

// logged is a volume that crashed after a few syncs, each of which rewrote the first block of a file and added another.
type logged struct {
	dir  string
	file uint64
	// versions has the file before the syncs, and after each.
	versions [][]byte
	// killed has every write. In cut only the log is newer than the last full checkpoint.
	killed, cut snapshot
	// bounds has where each record starts in the image, and where the last ends.
	bounds []int
}

func newLogged(t *testing.T) *logged {
	t.Setenv("TMPDIR", testkit.MemoryDir(t))
	dir, v := volumetest.NewSmall(t)
	testkit.Must(t, v.Close())
	v, err := volumetest.Open(dir, volume.Options{Host: host.With(sameBoot{})})
	testkit.Must(t, err)
	data := testkit.Noise(0, volume.BlockSize)
	l := &logged{dir: dir, file: volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, data), versions: [][]byte{data}}
	testkit.Must(t, v.ForcedCheckpoint())
	l.cut = snap(t, dir)
	logEnd := int(v.Chip().Geometry().ImageBytes()) - trailerBytes
	logStart := logEnd - int(v.Chip().LogBytes())
	l.bounds = []int{logStart}
	for n := range uint64(loggedSyncs) {
		data = slices.Concat(testkit.Noise(10+n, volume.BlockSize), data[volume.BlockSize:], testkit.Noise(20+n, volume.BlockSize))
		last := len(data) - volume.BlockSize
		_, first := v.Write(l.file, data[:volume.BlockSize], 0)
		_, second := v.Write(l.file, data[last:], int64(last))
		testkit.Must(t, first, second, v.Sync())
		log, _ := v.Chip().ReadLog() // this host has no bad page
		l.versions = append(l.versions, data)
		l.bounds = append(l.bounds, logStart+(len(bytes.TrimRight(log, "\x00"))+headerBytes-1)/headerBytes*headerBytes)
	}
	l.killed = snap(t, dir)
	l.cut = withImage(l.cut, func(image []byte) { copy(image[logStart:logEnd], l.killed[volume.ImageName].data[logStart:]) })
	testkit.Must(t, v.Close())
	return l
}

func withImage(files snapshot, change func(image []byte)) snapshot {
	files = maps.Clone(files)
	stored := files[volume.ImageName]
	image := make([]byte, stored.size)
	copy(image, stored.data)
	change(image)
	files[volume.ImageName] = storedFile{string(bytes.TrimRight(image, "\x00")), stored.size}
	return files
}

// look opens a volume, and returns after how many syncs its file is, and what fsck says.
func (l *logged) look(t *testing.T, dir string, options volume.Options) (syncs int, says string, refusal error) {
	t.Helper()
	v, err := volumetest.Open(dir, options)
	if err != nil {
		return 0, "", err
	}
	findings, err := fsck.Check(v, options.Salvage)
	testkit.Must(t, err)
	got, err := readWholeTree(v)
	testkit.Must(t, err, v.Close())
	return slices.IndexFunc(l.versions, func(data []byte) bool { return bytes.Equal(data, got.data[l.file]) }), fmt.Sprint(findings), nil
}

func TestAReadOnlyOpenSeesTheLogAndWritesNothing(t *testing.T) {
	l := newLogged(t)
	for _, files := range []snapshot{l.killed, l.cut} {
		files.write(t, l.dir)
		syncs, says, err := l.look(t, l.dir, volume.Options{ReadOnly: true})
		if err != nil || syncs != loggedSyncs || strings.Contains(says, "log") || strings.Contains(says, "false") {
			t.Errorf("%d syncs: %s, %v", syncs, says, err)
		}
		if !maps.Equal(snap(t, l.dir), files) {
			t.Error("it changed the volume")
		}
	}
}

func TestAPowerCutAtEveryStepOfAReplay(t *testing.T) {
	testkit.Slow(t)
	l := newLogged(t)
	l.cut.write(t, l.dir)
	steps := cutEachStep(t, l.dir, volume.Options{}, (*volume.Volume).Start, func(left string) {
		syncs, says, err := l.look(t, left, volume.Options{ReadOnly: true})
		if err != nil || syncs != loggedSyncs || strings.Contains(says, "false") {
			t.Fatalf("%d syncs: %s, %v", syncs, says, err)
		}
	})
	if steps < 2*loggedSyncs {
		t.Errorf("only %d steps", steps)
	}
}

func TestARecoveryThatCommitsHasFirstMadeTheReplayDurable(t *testing.T) {
	l := newLogged(t)
	for seed := range uint64(4) {
		l.cut.write(t, l.dir)
		on := twin.New(seed)
		v, err := volumetest.Open(l.dir, volume.Options{Host: on.Host()})
		testkit.Must(t, err)
		testkit.Must(t, v.NoteMending())
		crash(t, l.dir, v)
		testkit.Must(t, on.CutPower())
		syncs, says, err := l.look(t, l.dir, volume.Options{ReadOnly: true})
		if err != nil || syncs != loggedSyncs {
			t.Errorf("%d syncs: %s, %v", syncs, says, err)
		}
	}
}

func TestAReplayMakesDurableARecordWhoseSyncFailed(t *testing.T) {
	t.Setenv("TMPDIR", testkit.MemoryDir(t))
	for seed := range uint64(4) {
		dir, v := volumetest.NewSmall(t)
		file := volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, []byte("old"))
		testkit.Must(t, v.Close())
		on := twin.New(seed)
		options := volume.Options{Host: on.Host()}
		v, err := volumetest.Open(dir, options)
		testkit.Must(t, err)
		testkit.Must(t, v.Start())
		_, err = v.Write(file, []byte("new"), 0)
		testkit.Must(t, err)
		on.Fail(twin.Fault{Call: twin.Sync, N: 1, Scope: twin.Once})
		if v.Sync() == nil {
			t.Fatal("the sync did not fail")
		}
		crash(t, dir, v)
		on.Mend()

		v, err = volumetest.Open(dir, options)
		testkit.Must(t, err)
		crash(t, dir, v)
		testkit.Must(t, on.CutPower())
		l := logged{file: file, versions: [][]byte{[]byte("old"), []byte("new")}}
		syncs, says, err := l.look(t, dir, options)
		if err != nil || syncs != 1 {
			t.Errorf("seed %d: %d syncs: %s, %v", seed, syncs, says, err)
		}
	}
}

func TestDamageToTheLogIsRefusedOrNamed(t *testing.T) {
	l := newLogged(t)
	for record := range loggedSyncs {
		start, end := l.bounds[record], l.bounds[record+1]
		for way, damage := range map[string]func(image []byte){
			"its first bit":  func(image []byte) { image[start] ^= 1 },
			"a cell":         func(image []byte) { image[start+5000] ^= 1 },
			"its first page": func(image []byte) { clear(image[start:][:headerBytes]) },
			"its last page":  func(image []byte) { clear(image[end-headerBytes : end]) },
			"a bad block":    nil,
		} {
			if testing.Short() && way != "a cell" {
				continue
			}
			for crash, files := range map[string]snapshot{"kill": l.killed, "power cut": l.cut} {
				t.Run(fmt.Sprintf("record %d, %s, %s", record+1, way, crash), func(t *testing.T) {
					on := twin.New(1)
					cause := "the log in nand.img is damaged"
					if damage == nil {
						on = l.spoiled(t, crash == "power cut", start, start+headerBytes)
						cause = "the log in nand.img is unreadable"
					} else {
						files = withImage(files, damage)
					}
					files.write(t, l.dir)
					l.checkDamaged(t, on, cause, record, record == loggedSyncs-1 && crash == "power cut" && damage != nil)
				})
			}
		}
	}
}

func TestAnUnreadableLogIsRefusedAsTheHostsFaultAndLosesNothing(t *testing.T) {
	l := newLogged(t)
	end := l.bounds[loggedSyncs]
	for first := l.bounds[0]; first < end; first += headerBytes {
		for _, c := range []struct {
			files    snapshot
			powerCut bool
			until    int
		}{{l.killed, false, first + headerBytes}, {l.cut, true, first + headerBytes}, {l.cut, true, end}} {
			c.files.write(t, l.dir)
			for _, readOnly := range []bool{true, false} {
				on := l.spoiled(t, c.powerCut, first, c.until)
				_, _, err := l.look(t, l.dir, volume.Options{Host: on.Host(), ReadOnly: readOnly})
				if err == nil || !namesTheHost(err, twin.Fault{}) {
					t.Errorf("bytes %d to %d, read-only %t: %v", first, c.until, readOnly, err)
				}
			}
			syncs, says, err := l.look(t, l.dir, volume.Options{ReadOnly: true})
			if err != nil || syncs != loggedSyncs {
				t.Errorf("once bytes %d to %d read again, there are %d syncs: %s, %v", first, c.until, syncs, says, err)
			}
		}
	}
}

func TestABadBlockPastTheLogsEndIsRefusedOnlyWhereItCanHideASync(t *testing.T) {
	l := newLogged(t)
	closed := snap(t, l.dir)
	end := l.bounds[loggedSyncs]
	for name, c := range map[string]struct {
		files    snapshot
		page     int
		powerCut bool
		refused  bool
	}{
		"a clean stop":            {closed, l.bounds[0], true, false},
		"a kill":                  {l.killed, end, false, false},
		"a power cut":             {l.cut, end, true, true},
		"a power cut, further on": {l.cut, end + headerBytes, true, false},
	} {
		c.files.write(t, l.dir)
		on := l.spoiled(t, c.powerCut, c.page, c.page+headerBytes)
		syncs, says, err := l.look(t, l.dir, volume.Options{Host: on.Host()})
		if (err != nil) != c.refused || err == nil && (syncs != loggedSyncs || strings.Contains(says, "log")) {
			t.Errorf("%s: %d syncs: %s, %v", name, syncs, says, err)
		}
	}
}

// spoiled returns a host that cannot read a range of the image. Without a power cut it is in the boot that wrote the log.
func (l *logged) spoiled(t *testing.T, powerCut bool, start, end int) *twin.Twin {
	on := twin.New(1)
	if powerCut {
		testkit.Must(t, on.CutPower())
	}
	for page := start; page < end; page += headerBytes {
		on.Spoil(filepath.Join(l.dir, volume.ImageName), int64(page))
	}
	return on
}

// checkDamaged takes a volume whose log is whole up to so many records.
func (l *logged) checkDamaged(t *testing.T, on *twin.Twin, cause string, whole int, passesForATear bool) {
	syncs, says, err := l.look(t, l.dir, volume.Options{Host: on.Host()})
	if passesForATear {
		if err != nil || syncs != whole || !strings.Contains(says, volume.DoubtedSync) {
			t.Errorf("%d syncs: %s, %v", syncs, says, err)
		}
		// That open has committed. The warning lasts until a repair.
		for _, warns := range []bool{true, false} {
			_, says, err = l.look(t, l.dir, volume.Options{Host: on.Host(), Salvage: true})
			if err != nil || strings.Contains(says, volume.DoubtedSync) != warns {
				t.Errorf("want a warning: %t; got %s, %v", warns, says, err)
			}
		}
		return
	}
	if err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), "--repair") {
		t.Fatalf("%d syncs: %s, %v", syncs, says, err)
	}
	v, err := volumetest.Open(l.dir, volume.Options{Host: on.Host(), Salvage: true})
	testkit.Must(t, err)
	findings, err := fsck.Check(v, true)
	testkit.Must(t, err, v.Close())
	v, err = volumetest.Open(l.dir, volume.Options{Host: on.Host(), ReadOnly: true})
	testkit.Must(t, err)
	result, err := compare(v, history{{names: map[string]uint64{"file": l.file}, data: map[uint64][]byte{l.file: l.versions[whole]}}}, findings)
	testkit.Must(t, err, v.Close())
	if result == passedTorn {
		t.Error(result)
	}
}

func TestALogShowsThatTheMetadataHasLostItsBase(t *testing.T) {
	t.Setenv("TMPDIR", testkit.MemoryDir(t))
	dir, v := volumetest.NewSmall(t)
	testkit.Must(t, v.ForcedCheckpoint())
	older, before := snap(t, dir), v.Committed()
	testkit.Must(t, v.ForcedCheckpoint())
	base := v.Committed()
	volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, nil)
	// As a power cut leaves the stamps, if nothing has reached the disk since the full checkpoint but the record.
	testkit.Must(t, v.Sync(), v.Chip().SetStamps(nand.Stamps{Committed: before, Begun: base}))
	older[volume.ImageName] = snap(t, dir)[volume.ImageName]
	testkit.Must(t, v.Close())
	older.write(t, dir)
	_, err := volumetest.Open(dir, volume.Options{})
	if err == nil || !strings.Contains(err.Error(), "meta is older than nand.img") {
		t.Errorf("got %v", err)
	}
}

func TestSyncsLeaveLittleMetadataWaitingForBadger(t *testing.T) {
	testkit.Slow(t)
	dir := filepath.Join(testkit.MemoryDir(t), "vol")
	header := volumetest.SmallHeader(t, "raw", "frontier", 16)
	header.Geometry.Blocks = 4000 // for a log that would hold more
	testkit.Must(t, mkfs.Format(dir, header))
	v := volumetest.MustOpen(t, dir, false)
	most := 0
	for n := range 100 {
		file := volumetest.MustMake(t, v, volume.Root, fmt.Sprint(n), volumetest.FileMode, nil)
		testkit.Must(t, v.SetXattr(file, "user.large", make([]byte, 60_000), 0), v.Sync())
		most = max(most, v.Store().PendingBytes())
	}
	if most < volume.MaxPendingBytes/2 || most > volume.MaxPendingBytes {
		t.Errorf("%d bytes waited", most)
	}
	testkit.Must(t, v.Close())
}

func TestACheckpointForWaitingMetadataFreesIt(t *testing.T) {
	testkit.Slow(t)
	dir := filepath.Join(testkit.MemoryDir(t), "vol")
	header := volumetest.SmallHeader(t, "raw", "frontier", 16)
	header.Geometry.Blocks = 4000
	testkit.Must(t, mkfs.Format(dir, header))
	v := volumetest.MustOpen(t, dir, false)
	var file uint64
	for n := 0; v.Store().PendingBytes() < volume.MaxPendingBytes-61_000; n++ {
		file = volumetest.MustMake(t, v, volume.Root, fmt.Sprint(n), volumetest.FileMode, nil)
		testkit.Must(t, v.SetXattr(file, "user.large", make([]byte, 60_000), 0), v.Sync())
	}
	// Just under the limit, where only the estimate for a dirty inode passes it.
	testkit.Must(t, v.SetXattr(file, "user.rest", make([]byte, volume.MaxPendingBytes-v.Store().PendingBytes()-150), 0), v.Sync())
	before := v.Committed()
	for range 10 {
		testkit.Must(t, v.SetXattr(file, "user.large", make([]byte, 60_000), 0))
	}
	if v.Committed().Number != before.Number+1 {
		t.Errorf("%d checkpoints", v.Committed().Number-before.Number)
	}
	testkit.Must(t, v.Close())
}
