package volume_test

import (
	"path/filepath"
	"testing"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/fs/internal/volumetest"
	"github.com/womfs/womfs/internal/testkit"
)

// gated is an image whose syncs each wait to be let through, once it has its channels.
type gated struct {
	leftover
	arrived, proceed chan struct{}
}

func (g *gated) Sync() error {
	if g.arrived != nil {
		g.arrived <- struct{}{}
		<-g.proceed
	}
	return nil
}

//womfs:concurrent
func TestSyncsThatWaitTogetherShareOneCheckpoint(t *testing.T) {
	const jobs = 8
	header := volumetest.SmallHeader(t, "raw", "frontier", 16)
	medium := &gated{leftover: make([]byte, header.Geometry.ImageBytes())}
	chip, err := nand.New(header.Geometry, medium)
	testkit.Must(t, err)
	v, err := volume.CreateOn(chip, header, filepath.Join(testkit.MemoryDir(t), volume.MetaName))
	testkit.Must(t, err)
	file := volumetest.MustMake(t, v, volume.Root, "file", volumetest.FileMode, []byte("first"))
	testkit.Must(t, v.Sync())
	medium.arrived, medium.proceed = make(chan struct{}), make(chan struct{})
	synced := make(chan error, jobs)
	write := func() {
		_, err := v.Write(file, []byte("later"), 0)
		testkit.Must(t, err)
	}
	write()
	go func() { synced <- v.Sync() }()
	<-medium.arrived
	write() // too late for the checkpoint under way
	for range jobs {
		go func() { synced <- v.Sync() }()
	}
	medium.proceed <- struct{}{}
	testkit.Must(t, <-synced)
	<-medium.arrived
	if len(synced) > 0 {
		t.Fatal("a sync returned before its write was durable")
	}
	medium.proceed <- struct{}{}
	for range jobs {
		select {
		case err := <-synced:
			testkit.Must(t, err)
		case <-medium.arrived:
			t.Fatal("a third checkpoint began")
		}
	}
	medium.arrived = nil
	testkit.Must(t, v.Close())
}
