package recording

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

//womfs:concurrent
func TestAReaderThatStandsStillEndsTheRecordingAndHoldsUpNoRequest(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	testkit.Must(t, unix.Mkfifo(path, 0o600))
	reader, err := os.OpenFile(path, os.O_RDONLY|unix.O_NONBLOCK, 0)
	testkit.Must(t, err)
	w, err := Open(path)
	testkit.Must(t, err)
	failures := make(chan error, 2)
	w.Start(func(err error) { failures <- err })
	request := Request{Op: Write, Parts: []Part{{0, 1}, {4096, 1}}, HostBytes: 2, HostWrites: 1, File: strings.Repeat("/name", 200)}
	const requests = 3 * maxPending / 2000
	for range requests {
		w.Add(&request)
	}
	read := make(chan string)
	go func() {
		text, _ := io.ReadAll(reader) // an error shows as a short text
		read <- string(text)
	}()
	failure := <-failures
	if err := w.Close(); err == nil || !strings.Contains(failure.Error(), "is incomplete") {
		t.Errorf("%v, and then %v", failure, err)
	}
	text := <-read
	testkit.Must(t, reader.Close())
	if lines := strings.Count(text, "\n"); lines < 3 || lines > 2*requests || lines%2 != 1 || !strings.HasSuffix(text, ",4096,1,2,1,"+request.File+"\n") {
		t.Errorf("%d lines do not end with a whole request", lines)
	}
}
