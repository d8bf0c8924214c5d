package flags

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/renameio/v2"
	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/capture"
	"github.com/womfs/womfs/cmd/womfs/internal/filesystem"
	"github.com/womfs/womfs/fs"
	"github.com/womfs/womfs/internal/recording"
	"github.com/womfs/womfs/internal/units"
)

// execFlags name a program, whose recording is the load.
type execFlags struct {
	program capture.Program
	size    *parsedFlag[int64]
	fs      *parsedFlag[string]
	record  string
	set     *pflag.FlagSet
	// notKept is why the recording could not be kept. It is reported only after the figures.
	notKept error
}

func (f *execFlags) bind(set *pflag.FlagSet) {
	f.set = set
	f.size = newParsedFlag("SIZE", "1GiB", units.ParseSize)
	f.fs = newParsedFlag("NAME", capture.OwnFS, parseFS)
	set.Var(onceFlag{&f.program.Command}, "exec", "run the shell `COMMAND` once in a temporary mount, which needs FUSE, and replay what it did there; \"$OLDPWD\" is your directory")
	set.Var(onceFlag{&f.program.SetUp}, "setup", "run this `COMMAND` before --exec, without measuring it")
	set.Var(onceFlag{&f.program.User}, "user", "run --exec and --setup as the user of this `NAME`, which needs root")
	set.Var(f.fs, "fs", "run --exec on this filesystem: "+strings.Join(filesystems(), ", ")+"; all but womfs need root, and run on a loop device whose requests are recorded, journal and all")
	set.Var(onceFlag{&f.program.MkfsOptions}, "mkfs-options", "pass these `OPTIONS` to the mkfs of --fs, split at spaces")
	set.Var(listFlag{&f.program.MountOptions}, "mount-options", "mount --fs with these `OPTIONS`, such as data=journal or nodiscard")
	set.StringVar(&f.record, "record", "", "keep the recording of --exec in `FILE`, for --trace")
	set.Var(f.size, "exec-size", "room in the temporary mount; it affects the figures only with an --fs other than womfs, as the size of the loop device")
}

func filesystems() []string { return append([]string{capture.OwnFS}, filesystem.Names()...) }

func parseFS(text string) (string, error) {
	name := strings.ToLower(text)
	if !slices.Contains(filesystems(), name) {
		return "", fmt.Errorf("use one of %s; to compare several, make each a load of a study", strings.Join(filesystems(), ", "))
	}
	return name, nil
}

// described returns the program with the values that had to be parsed.
func (f *execFlags) described() capture.Program {
	program := f.program
	program.FS = f.fs.value
	program.VolumeBytes = f.size.value
	return program
}

func (f *execFlags) given() bool { return f.program.Command != "" }

func (f *execFlags) check() error {
	for _, name := range []string{"setup", "user", "fs", "mkfs-options", "mount-options", "record", "exec-size"} {
		if f.set.Changed(name) && !f.given() {
			return fmt.Errorf("--%s goes with --exec; drop it, or give a command", name)
		}
	}
	if f.given() && strings.TrimSpace(f.program.Command) == "" {
		return errors.New("--exec is empty; give a shell command")
	}
	if f.fs.value != capture.OwnFS {
		return nil
	}
	if f.program.MkfsOptions != "" {
		return errors.New("--mkfs-options are for another --fs, such as ext4; a recording on womfs is the same on any chip")
	}
	if err := (fs.MountOptions{Options: strings.Split(f.program.MountOptions, ",")}).Validate(); err != nil {
		return fmt.Errorf("--mount-options are those of womfs unless --fs names another filesystem: %w", err)
	}
	return nil
}

// keeps reports whether a path is the file of --record, which need not exist yet.
func (f *execFlags) keeps(path string) bool {
	record, _ := filepath.Abs(f.record) // without a working directory, neither path can be written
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
	file, err := f.described().Record()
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
		f.program.From = from
		file, err = f.described().Record()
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

// keepWhole puts a whole recording at a path or nothing, however womfs ends.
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

// readRecording refuses a recording that has nothing to measure.
func readRecording(file *os.File, groups []string) (*experiment.Load, error) {
	load, err := experiment.ReadTrace(experiment.TraceSource{Paths: []string{"-"}, Stdin: file, StdinName: "the command's recording", Groups: groups})
	if errors.Is(err, experiment.ErrNoRequests) {
		return nil, capture.ErrNothingWritten
	}
	if err != nil {
		return nil, err
	}
	if load.Trace().Writes == 0 {
		return nil, errors.Join(capture.ErrNothingWritten, load.Close())
	}
	return load, nil
}
