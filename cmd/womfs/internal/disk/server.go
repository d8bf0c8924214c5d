package disk

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/hanwen/go-fuse/v2/fuse"

	"github.com/womfs/womfs/cmd/womfs/internal/filesystem"
	"github.com/womfs/womfs/internal/recording"
)

// ServerCommand is the hidden command of womfs that calls Serve.
const ServerCommand = "serve-disk"

// order is a line of the server's standard input. An empty order only asks for an answer.
type order struct {
	// Made says that mkfs has ended.
	Made *made
	// Full and Reset put the marks of the same names in the recording.
	Full, Reset bool
	// Done says that the client will clear the home away itself.
	Done bool
}

type made struct{ Kind, Device, MountOptions string }

// answer is a line of the server's standard output.
type answer struct {
	Traffic traffic
	// Refusal says why what was Made cannot be recorded, and Uncounted why a Reset has no count of the file data.
	Refusal, Uncounted string
}

// server is the process under a loop device.
type server struct {
	file file
	kind filesystem.Kind
}

// Serve serves the image in a home, and obeys orders until they end. It returns once the loop device has let go.
// If the client has died, Serve leaves no mount or file.
func Serve(home Home, orders io.Reader, answers io.Writer) (err error) {
	// The filesystem needs its disk until the unmount, and a signal that ends the client leads to the unmount.
	signal.Ignore(syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGPIPE)
	image, err := os.OpenFile(home.image(), os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, image.Close()) }()
	size, err := image.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	out, err := recording.Open(home.Recording())
	if err != nil {
		return err
	}
	s := &server{file: file{fuse.NewDefaultRawFileSystem(), image, size, &recorder{out: out}}}
	kernel, err := s.file.mount(home.fuseFile())
	if err != nil {
		return errors.Join(fmt.Errorf("mount with FUSE; run modprobe fuse, or give a container --privileged: %w", err), out.Abandon())
	}
	out.Start(func(error) {}) // Close reports the failure
	served := make(chan struct{})
	go func() {
		kernel.Serve()
		close(served)
	}()
	orphaned := s.obey(json.NewDecoder(orders), json.NewEncoder(answers))
	if orphaned {
		err = errors.Join(home.takeDown(), os.Remove(home.image()), os.Remove(home.Recording()), os.Remove(string(home)))
	}
	<-served
	_, imageErr := s.file.recorder.status()
	return errors.Join(err, imageErr, out.Close())
}

// obey returns whether the orders ended because the client has died.
func (s *server) obey(orders *json.Decoder, answers *json.Encoder) (orphaned bool) {
	for {
		var o order
		if orders.Decode(&o) != nil {
			return true
		}
		if o.Done {
			return false
		}
		_ = answers.Encode(s.carryOut(o)) // a client that has died sends no further order
	}
}

func (s *server) carryOut(o order) (a answer) {
	r := s.file.recorder
	switch {
	case o.Made != nil:
		s.kind, _ = filesystem.Find(o.Made.Kind) // the client has made a filesystem of this kind
		layout, err := s.kind.ReadLayout(filesystem.Made{Image: s.file.image, Device: o.Made.Device, MountOptions: o.Made.MountOptions})
		if err != nil {
			return answer{Refusal: err.Error()}
		}
		r.follow(layout)
	case o.Full:
		r.out.Mark(recording.Full)
	case o.Reset:
		if err := r.reset(s.kind.Name); err != nil {
			a.Uncounted = err.Error()
		}
	}
	a.Traffic, _ = r.status() // Serve returns any failure
	return a
}
