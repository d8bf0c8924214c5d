package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/cmd/womfs/internal/daemon"
)

const reportCrash = "report-crash"

func (f *mountFlags) startWitness(dir string) (*daemon.Witness, error) {
	volume, err := filepath.Abs(dir)
	logFile := f.logFile
	if err == nil && logFile != "" {
		logFile, err = filepath.Abs(logFile)
	}
	if err != nil {
		return nil, err
	}
	return daemon.StartWitness(reportCrash, volume, "--log="+logFile, "--read-only="+strconv.FormatBool(f.options.ReadOnly()))
}

// newReportCrashCommand is hidden: a server in the background runs the command as a witness.
func newReportCrashCommand() *cobra.Command {
	var logFile string
	var readOnly bool
	cmd := &cobra.Command{
		Use:    reportCrash + " VOLUME",
		Hidden: true,
		Args:   arguments("VOLUME"),
		RunE: func(cmd *cobra.Command, args []string) error {
			signal.Ignore(syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP) // systemd signals every process of a unit
			trace, crashed := daemon.LastWords(cmd.InOrStdin())
			if !crashed {
				return nil
			}
			message := fmt.Sprintf("the server of %s was killed, as by kill -9 or for lack of memory; mount the volume again", args[0])
			if len(trace) > 0 {
				message = fmt.Sprintf("the server of %s crashed; mount the volume again. %s", args[0], keepTrace(args[0], readOnly, trace))
			}
			log, err := newLogger(io.Discard, logFile, true)
			if err != nil {
				log, err = newLogger(io.Discard, "", true)
			}
			if err == nil {
				log.Error(message + "\n" + string(trace))
			}
			return err
		},
	}
	cmd.Flags().StringVar(&logFile, "log", "", "the server's log `FILE`")
	cmd.Flags().BoolVar(&readOnly, "read-only", false, "write nothing to the volume")
	return cmd
}

// keepTrace saves a trace in a file, since a machine may have no syslog, and says where.
func keepTrace(volume string, readOnly bool, trace []byte) string {
	dirs := []string{volume, os.TempDir()}
	if readOnly {
		dirs = dirs[1:]
	}
	var failures error
	for _, dir := range dirs {
		file, err := os.CreateTemp(dir, "womfs-crash-*.log")
		if err == nil {
			var owner syscall.Stat_t
			if dir == volume && syscall.Stat(dir, &owner) == nil {
				_ = file.Chown(int(owner.Uid), int(owner.Gid)) // only root can change an owner, and only root needs to
			}
			_, err = file.Write(trace)
			err = errors.Join(err, file.Close())
			if err == nil {
				return "This trace is also in " + file.Name()
			}
			err = errors.Join(err, os.Remove(file.Name()))
		}
		failures = errors.Join(failures, err)
	}
	return "This trace is in no file: " + failures.Error()
}
