package flags

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/google/renameio/v2"
	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/capture"
	"github.com/womfs/womfs/internal/recording"
	"github.com/womfs/womfs/internal/units"
)

// execFlags name a program, whose recording is the load.
type execFlags struct {
	program capture.Program
	size    *parsedFlag[int64]
	record  string
	set     *pflag.FlagSet
	// notKept waits until the figures are out.
	notKept error
}

func (f *execFlags) bind(set *pflag.FlagSet) {
	f.set = set
	f.size = newParsedFlag("SIZE", "1GiB", units.ParseSize)
	set.Var(onceFlag{&f.program.Command}, "exec", "run the shell `COMMAND` once in a temporary mount, and replay what it did there")
	set.Var(onceFlag{&f.program.SetUp}, "setup", "run this `COMMAND` before --exec, outside the figures")
	set.Var(onceFlag{&f.program.User}, "user", "run --exec and --setup as the user of this `NAME`, which needs root")
	set.StringVar(&f.record, "record", "", "keep the recording of --exec in `FILE`, for --trace")
	set.Var(f.size, "exec-size", "room in the temporary mount, which has no effect on the figures")
}

func (f *execFlags) given() bool { return f.program.Command != "" }

func (f *execFlags) check() error {
	for _, name := range []string{"setup", "user", "record", "exec-size"} {
		if f.set.Changed(name) && !f.given() {
			return fmt.Errorf("--%s goes with --exec; drop it, or give a command", name)
		}
	}
	if f.given() && strings.TrimSpace(f.program.Command) == "" {
		return errors.New("--exec is empty; give a shell command")
	}
	return nil
}

// keeps reports whether a path is that of --record, which need not exist yet.
func (f *execFlags) keeps(path string) bool {
	record, _ := filepath.Abs(f.record) // without a working directory, neither can be written
	other, _ := filepath.Abs(path)
	return f.record != "" && record == other
}

// read runs the program, and reads its recording.
func (f *execFlags) read(groups []string) (_ *experiment.Load, err error) {
	var kept *recording.Writer
	if f.record != "" {
		kept, err = recording.Open(f.record) // before a program that can take long
		if err != nil {
			return nil, err
		}
	}
	f.program.VolumeBytes = f.size.value
	file, err := f.program.Record()
	if err != nil {
		return nil, errors.Join(err, kept.Abandon())
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	load, err := readRecording(file, groups)
	if err != nil {
		return nil, errors.Join(err, kept.Abandon())
	}
	if err := keep(kept, file); err != nil {
		f.notKept = fmt.Errorf("the figures are sound, but the recording could not be kept in %s: %w", f.record, err)
	}
	return load, nil
}

// readOnce runs the program from a directory, unless a file has its recording already.
func (f *execFlags) readOnce(from, path string, groups []string) (_ *experiment.Load, reused bool, err error) {
	file, err := os.Open(path)
	reused = !errors.Is(err, os.ErrNotExist)
	if !reused {
		f.program.VolumeBytes = f.size.value
		f.program.From = from
		file, err = f.program.Record()
	}
	if err != nil {
		return nil, false, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	load, err := readRecording(file, groups)
	if err != nil && reused {
		return nil, false, fmt.Errorf("the recording %s is damaged; delete it to record again: %w", path, err)
	}
	if err != nil || reused {
		return load, reused, err
	}
	err = keepWhole(file, path)
	if err != nil {
		return nil, false, errors.Join(fmt.Errorf("keep the recording: %w", err), load.Close())
	}
	return load, false, nil
}

// keepWhole leaves no part of a recording at its path, however womfs ends.
func keepWhole(file *os.File, path string) (err error) {
	kept, err := renameio.NewPendingFile(path, renameio.WithPermissions(0o644))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, kept.Cleanup()) }()
	_, err = io.Copy(kept, io.NewSectionReader(file, 0, math.MaxInt64))
	if err != nil {
		return err
	}
	return kept.CloseAtomicallyReplace()
}

func keep(kept *recording.Writer, file *os.File) error {
	if kept == nil {
		return nil
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return errors.Join(err, kept.Abandon())
	}
	return kept.Replace(file)
}

// readRecording refuses one that has nothing to measure.
func readRecording(file *os.File, groups []string) (*experiment.Load, error) {
	nothing := errors.New("the command wrote nothing to the mount, so there is nothing to measure; the mount is its working directory, so give it relative paths")
	load, err := experiment.ReadTrace(experiment.TraceSource{Paths: []string{"-"}, Stdin: file, StdinName: "the command's recording", Groups: groups})
	if errors.Is(err, experiment.ErrNoRequests) {
		return nil, nothing
	}
	if err != nil {
		return nil, err
	}
	if load.Trace().Writes == 0 {
		return nil, errors.Join(nothing, load.Close())
	}
	return load, nil
}
