package experiment

import (
	"io"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
)

// TraceFormats names the formats that [ReadTrace] knows.
func TraceFormats() []string { return trace.Formats() }

// ReadTrace reads a block trace of the given format, or of any if that is
// empty. The notes tell what was passed over or counted in a special way.
func ReadTrace(source io.Reader, format string) (load *Load, notes []string, err error) {
	// No chip is smaller than its data, and the check for wrong data may need a copy.
	replay, err := workload.ReadTrace(source, format, availableMemory()/2)
	if err != nil {
		return nil, nil, err
	}
	return &Load{requests: replay, replay: replay}, replay.Notes, nil
}
