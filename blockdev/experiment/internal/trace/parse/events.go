package parse

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/womfs/womfs/blockdev/experiment/internal/spool"
)

const (
	// maxRequeued bounds the requests that wait to be issued again; no queue is as deep.
	maxRequeued = 1 << 16
	// runEvents is how many events are sorted in memory at a time.
	runEvents = 1 << 18
)

// eventLog keeps the events of a kernel tracer until it is known which of them count as requests.
type eventLog struct {
	// unsorted is set if the events must be put in order of time.
	unsorted bool
	// pending has the events of the run that is not yet sorted.
	pending []event
	// ends has the offset in the spool at which each sorted run ends.
	ends  []int64
	spool spool.Spool

	devices deviceTable
	states  []deviceState
	// device is the value of --device.
	device string
	// issues is a lower bound on the requests that the D events of the wanted devices make.
	issues int64
}

type deviceState struct {
	// counted is the action whose events count as requests. It is requested while there is none.
	counted action
	// stacked is set if the device passes I/O on to another one.
	stacked bool
	// wanted is set unless --device names another device.
	wanted bool
}

type event struct {
	time timestamp
	extent
	position
	device int32
	action action
	op     Op
}

func (l *eventLog) add(r *record, at position) error {
	device, err := l.devices.number(r.device)
	if err != nil {
		return err
	}
	if device == len(l.states) {
		l.states = append(l.states, deviceState{wanted: l.device == "" || namesDevice(l.device, string(r.device))})
	}
	state := &l.states[device]
	switch {
	case r.action == remapped:
		state.stacked = true
		return nil
	case r.action == requeued, r.op == noOp:
	case state.counted == requested || r.action < state.counted:
		state.counted = r.action
	case r.action > state.counted:
		return nil
	}
	if state.wanted && r.op != noOp && r.action == issued {
		l.issues++
	} else if r.action == requeued {
		l.issues--
	}
	e := event{r.time, r.extent, at, int32(device), r.action, r.op}
	if !l.unsorted {
		return l.write(&e)
	}
	l.pending = append(l.pending, e)
	if len(l.pending) == runEvents {
		return l.endRun()
	}
	return nil
}

// hasFirst reports whether a sorted log has its first n requests, so that no later event can change them.
func (l *eventLog) hasFirst(n int64) bool {
	return n > 0 && l.issues >= n && !slices.ContainsFunc(l.states, func(d deviceState) bool { return d.wanted && d.counted > issued })
}

// write packs the device, the action (3 bits) and the op (2 bits) into one number.
func (l *eventLog) write(e *event) error {
	kind := uint64(e.device)<<5 | uint64(e.action)<<2 | uint64(e.op)
	return l.spool.Append(&spool.Record{kind, uint64(e.time), uint64(e.offset), uint64(e.length), uint64(e.file), uint64(e.line)})
}

func (e *event) read(from *spool.Reader) error {
	var r spool.Record
	err := from.Next(&r)
	*e = event{timestamp(r[1]), extent{int64(r[2]), int64(r[3])}, position{int(r[4]), int(r[5])}, int32(r[0] >> 5), action(r[0] >> 2 & 7), Op(r[0] & 3)}
	return err
}

// flush passes on the events that stand for requests.
func (l *eventLog) flush(s *Stream) error {
	if err := l.endRun(); err != nil {
		return err
	}
	l.note(s)
	type request struct {
		device int32
		op     Op
		extent
	}
	waiting := map[request]bool{}
	r := new(record)
	return l.each(func(e *event) error {
		key := request{e.device, e.op, e.extent}
		counted := cmp.Or(l.states[e.device].counted, issued)
		switch {
		case e.action == requeued && counted == issued && len(waiting) < maxRequeued:
			waiting[key] = true
		case e.action != counted:
		case e.op == noOp:
			s.counts.add(noTransfer, 1)
		case len(waiting) > 0 && waiting[key]:
			// The driver handed the request back, and its first D was counted.
			delete(waiting, key)
			s.counts.add("requeued requests counted once", 1)
		default:
			r.op = e.op
			r.extent = e.extent
			r.time = e.time
			r.device = append(r.device[:0], l.devices.names[e.device]...)
			return s.emit(r, e.position)
		}
		return nil
	})
}

func (l *eventLog) note(s *Stream) {
	for device, state := range l.states {
		name := l.devices.names[device]
		if !state.wanted {
			continue
		}
		switch state.counted {
		case queued:
			s.options.Note(fmt.Sprintf("device %s has no D events, so its Q events are counted", name))
		case completed:
			s.options.Note(fmt.Sprintf("device %s has only completions, so those are counted, at the times they ended", name))
		}
		if state.stacked && state.counted != requested && l.device == "" {
			s.options.Note(fmt.Sprintf("device %s is remapped onto another device, and I/O traced on both counts twice: pick one with --device", name))
		}
	}
}
