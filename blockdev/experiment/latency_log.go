package experiment

import (
	"bufio"
	"fmt"
	"math"
	"time"

	"github.com/womfs/womfs/blockdev/internal/agenda"
	"github.com/womfs/womfs/blockdev/timing"
)

// mostUnlogged bounds the memory under a backlog. Past it, lines can be a little out of order.
const mostUnlogged = 1 << 18

// latencyLog writes requests as fio's write_lat_log does, in the order in which they end.
type latencyLog struct {
	out      *bufio.Writer
	unlogged agenda.Agenda[timing.Request]
}

func (l *latencyLog) add(r timing.Request) {
	l.unlogged.Add(r.End, r)
	l.writeUntil(r.Arrival)
}

func (l *latencyLog) writeUntil(now time.Duration) {
	for l.unlogged.Len() > mostUnlogged || l.unlogged.Len() > 0 && l.unlogged.Next() <= now {
		r, direction := l.unlogged.Pop(), 0
		if r.Write {
			direction = 1
		}
		// The time in ms, the latency in ns, the direction, the size and the priority.
		fmt.Fprintf(l.out, "%d, %d, %d, %d, 0\n", r.End.Milliseconds(), (r.End - r.Arrival).Nanoseconds(), direction, r.Bytes)
	}
}

func (l *latencyLog) close() error {
	l.writeUntil(math.MaxInt64)
	if err := l.out.Flush(); err != nil {
		return fmt.Errorf("write the latency log: %w", err)
	}
	return nil
}
