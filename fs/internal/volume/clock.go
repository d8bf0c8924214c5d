package volume

import (
	"runtime"
	"time"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/timing"
)

// wakeUpLatency is about how late a sleeping thread runs again. A wait sleeps that much less, and yields for the rest.
const wakeUpLatency = 30 * time.Microsecond

// clock ties the timing model to real time: a request arrives when it is made, and is held until its modelled end.
type clock struct {
	anyModel bool          // timing or wear is on
	model    *timing.Model // nil if timing is off
	start    time.Time
}

func newClock(config blockdev.Config) clock {
	return clock{anyModel: config.Timing != nil || config.Wear != nil, model: config.Timing, start: time.Now()}
}

// arrive returns a request for the models, or nil if there are none.
func (c *clock) arrive() *timing.Request {
	if !c.anyModel {
		return nil
	}
	if c.model == nil {
		return new(timing.Request)
	}
	return timing.Gather(c.now())
}

// submit charges a request for what the device did.
func (c *clock) submit(r *timing.Request) {
	if c.model != nil {
		c.model.Submit(r)
	}
}

// finish counts a request that moved some bytes, and waits for its end. The caller holds no lock.
func (c *clock) finish(r *timing.Request, write bool, bytes int) {
	if c.model == nil {
		return
	}
	c.model.Submit(r)
	r.Write = write
	r.Bytes = int64(bytes)
	if bytes > 0 {
		c.model.Finish(r)
	}
	for left := c.left(r); left > 0; left = c.left(r) {
		if left > wakeUpLatency {
			sleep(left - wakeUpLatency)
		} else {
			runtime.Gosched()
		}
	}
}

// left is how long a request has to wait at least.
func (c *clock) left(r *timing.Request) time.Duration {
	now := c.now()
	return c.model.Earliest(r, now) - now
}

func (c *clock) now() time.Duration { return time.Since(c.start) }

// AwaitWriteBuffer waits until the modelled write buffer has passed on what it holds, as a drive's flush does.
func (v *Volume) AwaitWriteBuffer() {
	if v.clock.model != nil {
		r := v.clock.arrive()
		v.clock.model.Flush(r)
		v.clock.finish(r, true, 0)
	}
}

// sleep is finer than time.Sleep, which can be a millisecond late. A signal may cut it short.
func sleep(d time.Duration) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0) // if that fails, the sleep is 50 µs longer
	_ = unix.Nanosleep(new(unix.NsecToTimespec(int64(d))), nil)
}
