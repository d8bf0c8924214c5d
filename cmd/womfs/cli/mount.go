package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.uber.org/zap"

	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/daemon"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/fs"
)

// sameRequest is how close two signals are when they come as one request: systemd
// sends SIGTERM with SIGHUP, and timeout and sudo can send one signal twice.
const sameRequest = time.Second

type mountFlags struct {
	device             *plan.Plan
	seed               uint64
	options            fs.MountOptions
	foreground, create bool
	atomic, remount    bool
	logFile            string
	witness            *daemon.Witness // in the background
}

func newMountCommand(names plan.Names) *cobra.Command {
	f := mountFlags{device: plan.NewSingle(names)}
	cmd := &cobra.Command{
		Use:   "mount VOLUME MOUNTPOINT",
		Short: "Mount a volume",
		Long: `Mount a volume, and return once the mount works. A missing volume is made with
the defaults of mkfs. After a crash, mounting again is all it takes.

-o writeback lets the kernel merge buffered writes, as it does for a disk's filesystem.
-o also takes allow_other and the generic options of mount(8), such as ro, noatime and
sync, and for fstab any policy or model flag without its dashes: gc=greedy, atomic.
With remount, the options given replace the generic options of a volume that is mounted.
SIGINT, SIGTERM and SIGHUP unmount cleanly.`,
		Example: `  mkdir mnt && womfs mount vol mnt
  womfs mount vol mnt --gc greedy --bitline-limit 6 -o allow_other,noatime
  womfs mount vol mnt -o writeback --record run.trace
  cat mnt/.womfs/summary`,
		Args: arguments("VOLUME", "MOUNTPOINT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.resolve(cmd.Flags()); err != nil {
				return flags.Mistake(err)
			}
			if f.remount {
				return fs.Remount(args[0], args[1], f.options)
			}
			if f.foreground || daemon.IsChild() {
				err := f.serve(args[0], args[1])
				f.witness.Dismiss()
				return err
			}
			err := daemon.Start()
			if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
				return silentExit(exit.ExitCode()) // the server has given its reason
			}
			return err
		},
	}
	set := cmd.Flags()
	set.StringSliceVarP(&f.options.Options, "options", "o", nil, "mount `OPTIONS`, separated by commas")
	set.BoolVarP(&f.foreground, "foreground", "f", false, "stay in the foreground, and log to standard error")
	set.BoolVar(&f.atomic, "atomic", false, "leave each 4 KiB block whole after a crash, by moving it at its first write after each checkpoint")
	set.BoolVar(&f.create, "create", true, "make the volume if it is missing")
	set.StringVar(&f.logFile, "log", "", "also append the log to `FILE`; in the background it goes to syslog")
	set.StringVar(&f.options.Record, "record", "", "write the device's reads, writes and trims to `FILE`, as a trace for run and compare")
	flags.BindGroup(set, &f.options.Groups)
	flags.Bind(set, f.device, flags.MountOptions()...)
	set.Uint64Var(&f.seed, "seed", 1, "the same `N` draws the same weak blocks, and the same errors for the same reads")
	flags.ArrangeMount(cmd)
	return cmd
}

// withoutHelperDefaults takes off the dev and suid that mount.fuse3 appends unless mount.fuse3 is told nodev and nosuid.
// The two cannot be told from a dev and a suid that the user gave, which mount(8) does not pass on.
func withoutHelperDefaults(options string) string {
	return strings.TrimSuffix(strings.TrimSuffix(options, ",suid"), ",dev")
}

// resolve moves the flags that came as mount options to where they belong.
func (f *mountFlags) resolve(set *pflag.FlagSet) error {
	var rest []string
	for _, option := range f.options.Options {
		name, value, assigns := strings.Cut(option, "=")
		flag := set.Lookup(strings.ReplaceAll(name, "_", "-"))
		if flag != nil && !assigns {
			value = flag.NoOptDefVal
			assigns = value != ""
		}
		switch {
		case option == "remount":
			f.remount = true
		case !assigns || flag == nil || flag.Shorthand != "":
			rest = append(rest, option)
		default:
			if err := set.Set(flag.Name, value); err != nil {
				return err
			}
		}
	}
	if set.Changed("record") && f.options.Record == "" {
		return errors.New("--record is empty; give a file")
	}
	if f.remount && !setsDevice(set) {
		f.options = fs.MountOptions{Options: rest, Record: f.options.Record} // with no policy or model given, the mount keeps its own
		return nil
	}
	setup := f.device.First()
	setup.Wear.Seed, setup.Policy.Atomic = f.seed, f.atomic
	f.options.Options = rest
	f.options.Policy = setup.Policy
	f.options.Timing = setup.Timing
	f.options.Wear = setup.Wear
	f.options.Model = setup.Method.Model
	if f.remount {
		return f.device.CheckMount() // fs.Remount checks the options itself, since it takes more options than Validate does
	}
	return cmp.Or(f.device.CheckMount(), f.options.Validate())
}

// setsDevice reports whether any flag of the policy or the models was given.
func setsDevice(set *pflag.FlagSet) (sets bool) {
	set.Visit(func(flag *pflag.Flag) {
		sets = sets || !slices.Contains([]string{"options", "foreground", "create", "log", "record"}, flag.Name)
	})
	return sets
}

func (f *mountFlags) serve(dir, mountpoint string) error {
	stop := make(chan os.Signal, 2)
	signal.Notify(stop, syscall.SIGINT, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(stop, syscall.SIGHUP)
	}
	signal.Ignore(syscall.SIGPIPE) // a log that nobody reads any more is no reason to die
	var stderr console
	log, err := newLogger(&stderr, f.logFile, daemon.IsChild())
	if err == nil && daemon.IsChild() {
		f.witness, err = f.startWitness(dir)
	}
	if err != nil {
		return err
	}
	f.options.Log = log
	server, err := f.mount(dir, mountpoint)
	if err != nil {
		return err
	}
	// go-fuse has sized its pool of readers at this point, and each reader blocks in a system call.
	// With no idle processor beside the readers, Go's scheduler keeps taking their processors away,
	// and the wake-ups cost a third of the rate of small requests.
	runtime.GOMAXPROCS(2*runtime.GOMAXPROCS(0) + 2)
	stderr.detached.Store(daemon.IsChild())
	if !daemon.IsChild() {
		log.Info(fmt.Sprintf("mounted %s at %s", dir, mountpoint))
	} else if err := daemon.Ready(f.witness); err != nil {
		return errors.Join(err, server.Stop(), server.Wait())
	}
	go f.stopOnSignal(stop, server)
	err = server.Wait()
	if err != nil && daemon.IsChild() {
		log.Error("the mount did not end cleanly", zap.Error(err))
	}
	return err
}

func (f *mountFlags) mount(dir, mountpoint string) (*fs.Server, error) {
	absolute, err := filepath.Abs(dir) // the server will leave this directory
	if err != nil {
		return nil, err
	}
	if _, err := os.Lstat(dir); !errors.Is(err, os.ErrNotExist) || !f.create || f.options.ReadOnly() {
		return fs.Mount(absolute, mountpoint, f.options)
	}
	if err := fs.PrepareMount(dir, mountpoint); err != nil {
		return nil, err
	}
	summary, _, err := format(dir, Extensions{}, plan.NewSingle(plan.Names{}).First()) // the default chip has no warning
	if err != nil {
		return nil, err
	}
	server, err := fs.Mount(absolute, mountpoint, f.options)
	if err != nil {
		if _, inUse := fs.Check(dir, false); inUse == nil { // another mount may have taken the volume meanwhile
			err = errors.Join(err, os.RemoveAll(dir))
		}
		return nil, err
	}
	f.options.Log.Info("the volume did not exist; created " + summary)
	return server, nil
}

func (f *mountFlags) stopOnSignal(stop <-chan os.Signal, server *fs.Server) {
	<-stop
	// Signals are timed as they come, or a signal that waited through a slow checkpoint would pass for a later request.
	insisted := make(chan struct{})
	go func() {
		first := time.Now()
		for received := range stop {
			if received != syscall.SIGHUP && time.Since(first) >= sameRequest {
				break
			}
		}
		close(insisted)
	}()
	log := f.options.Log
	log.Info("unmounting; if files are still open, this ends when they close, or on another SIGINT or SIGTERM after a second")
	if err := server.Stop(); err != nil {
		log.Error("could not unmount", zap.Error(err))
	}
	<-insisted
	log.Warn("stopping with files open; the next mount will recover the volume", zap.Error(server.Stop()))
	f.witness.Dismiss()
	os.Exit(exitFailure)
}
