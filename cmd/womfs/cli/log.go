package cli

import (
	"fmt"
	"io"
	"log/syslog"
	"os"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/womfs/womfs/internal/volumedir"
)

// console is standard error until the server goes to the background, where standard error is kept for the report of a crash.
type console struct{ detached atomic.Bool }

func (c *console) Write(p []byte) (int, error) {
	if c.detached.Load() {
		return len(p), nil
	}
	return os.Stderr.Write(p)
}

// newLogger logs to a console, to a file if a file is named, and from the background to syslog if syslog runs.
func newLogger(console io.Writer, file string, background bool) (*zap.Logger, error) {
	outputs := []zapcore.WriteSyncer{zapcore.AddSync(console)}
	if file != "" {
		if err := volumedir.CheckOutside(file); err != nil {
			return nil, fmt.Errorf("cannot write the log to %s; choose another path: %w", file, err)
		}
		output, err := os.OpenFile(file, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
		if err != nil {
			return nil, fmt.Errorf("open the log: %w", err)
		}
		outputs = append(outputs, output)
	}
	if background {
		if output, err := syslog.New(syslog.LOG_DAEMON|syslog.LOG_NOTICE, "womfs"); err == nil {
			outputs = append(outputs, zapcore.AddSync(output))
		}
	}
	encoder := zapcore.NewConsoleEncoder(zapcore.EncoderConfig{
		TimeKey: "time", LevelKey: "level", MessageKey: "message", ConsoleSeparator: " ",
		EncodeTime: zapcore.RFC3339TimeEncoder, EncodeLevel: zapcore.LowercaseLevelEncoder,
	})
	core := zapcore.NewCore(encoder, zap.CombineWriteSyncers(outputs...), zap.InfoLevel)
	// A program that retries a damaged block must not flood the log.
	return zap.New(zapcore.NewSamplerWithOptions(core, time.Second, 10, 0), zap.ErrorOutput(zapcore.AddSync(console))), nil
}
