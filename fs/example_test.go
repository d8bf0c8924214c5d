package fs_test

import (
	"fmt"
	"log"
	"os"
	"os/exec"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs"
)

func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	code, err := blockdev.NewCode("imbalance", "frontier", 16)
	if err != nil {
		log.Fatal(err)
	}
	if err := fs.Format(dir, code, blockdev.Size{Usable: 1 << 20, SparePercent: 10}); err != nil {
		log.Fatal(err)
	}
	stats, err := fs.ReadStats(dir)
	fmt.Println(stats.Device.CapacityBytes, stats.Code.Writes, err)
	findings, err := fs.Check(dir, false)
	fmt.Println(findings, err, os.RemoveAll(dir))
	// Output:
	// 1048576 9 <nil>
	// [] <nil> <nil>
}

// The load runs in another process, because a server must not use its own mount.
func ExampleMount() {
	server, err := fs.Mount("vol", "mnt", fs.MountOptions{Policy: blockdev.Policy{GC: blockdev.Greedy}})
	if err != nil {
		log.Fatal(err)
	}
	if err := exec.Command("fio", "--name=test", "--directory=mnt", "--size=512k", "--rw=randwrite").Run(); err != nil {
		log.Print(err)
	}
	if err := server.Stop(); err != nil {
		log.Print(err)
	}
	if err := server.Wait(); err != nil {
		log.Fatal(err)
	}
}
