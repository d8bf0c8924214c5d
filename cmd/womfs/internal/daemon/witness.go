package daemon

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"syscall"
)

const (
	// farewell on the witness's input says that the end is no crash.
	farewell = 0
	// maxLastWords is far more than the trace of a panic.
	maxLastWords = 1 << 20
)

// Witness is a small process that outlives the background copy, to say how that ended.
// A process cannot do so itself: the runtime only prints a crash, and SIGKILL leaves no time.
type Witness struct{ input *os.File }

// StartWitness runs this program with arguments that lead to LastWords.
// Call it before opening anything that lacks close-on-exec.
func StartWitness(args ...string) (*Witness, error) {
	syscall.CloseOnExec(readyDescriptor)
	output, input, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	witness := exec.Command("/proc/self/exe", args...)
	witness.Args[0], witness.Dir, witness.Stdin = "womfs-witness", "/", output
	if err := errors.Join(witness.Start(), output.Close()); err != nil {
		return nil, errors.Join(fmt.Errorf("start the crash reporter: %w", err), input.Close())
	}
	return &Witness{input}, debug.SetCrashOutput(input, debug.CrashOptions{}) // until Ready
}

// Dismiss ends the witness with nothing to report. It must not be deferred, or a panic would call it.
func (w *Witness) Dismiss() {
	if w != nil {
		_, _ = w.input.Write([]byte{farewell}) // a witness that has gone does not need telling
	}
}

// LastWords waits for the background copy to end. If that was a crash, it returns what the copy printed.
func LastWords(input io.Reader) (words []byte, crashed bool) {
	for buffer := make([]byte, 4096); ; {
		n, err := input.Read(buffer)
		if bytes.IndexByte(buffer[:n], farewell) >= 0 {
			return nil, false
		}
		words = append(words, buffer[:n]...)
		words = words[max(0, len(words)-maxLastWords):]
		if err != nil {
			return words, true
		}
	}
}
