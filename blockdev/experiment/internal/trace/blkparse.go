package trace

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// The fields of an event. What follows RWBS depends on the action.
const (
	blkDevice = iota
	blkCPU
	blkSequence
	blkTime
	blkPID
	blkAction
	blkRWBS
	blkDetail
)

// maxRequeued bounds the requests that wait to be issued again; no queue is as deep.
const maxRequeued = 1 << 16

// blkparseParser reads blkparse's default output. One I/O shows under several
// actions, so it counts D on a device that has any and Q on the others. Q is
// logged once for each bio, before any merge or split, and D once for each
// request after them: either alone covers every byte once.
//
// It takes two passes. The first, the survey, finds the devices that have D.
type blkparseParser struct {
	surveyed bool
	devices  map[string]*blkDeviceState
	requeued map[blkRequest]bool
	// named is set once a request ends in a process name, as all then must.
	named                bool
	reissued, noTransfer int
}

type blkDeviceState struct {
	issues, queues bool
	// stacked is set if the device passes its I/O on to another one.
	stacked bool
}

type blkRequest struct {
	device *blkDeviceState
	op     Op
	extent
}

func newBlkparseParser() parser {
	return &blkparseParser{devices: map[string]*blkDeviceState{}, requeued: map[blkRequest]bool{}}
}

func (p *blkparseParser) endSurvey() {
	*p = blkparseParser{surveyed: true, devices: p.devices, requeued: map[blkRequest]bool{}}
}

func (p *blkparseParser) parse(fields [][]byte) (record, bool, error) {
	if isBlkparseSummary(fields) {
		return record{}, false, nil
	}
	if err := checkBlkparseEvent(fields); err != nil {
		return record{}, false, err
	}
	switch action := fields[blkAction]; {
	case is(action, "d", "q", "r"):
		return p.parseRequest(lower(action[0]), fields)
	case is(action, "a"):
		return record{}, false, p.parseRemap(fields)
	case is(action, "c", "i", "g", "m", "f", "p", "u", "ut", "t", "s", "x", "b", "z", "zp", "zu"):
		return record{}, false, nil
	default:
		return record{}, false, fmt.Errorf("action %s is not one that blkparse prints", quote(action))
	}
}

// parseRequest reads an issue (d), a queueing (q) or a requeueing (r).
func (p *blkparseParser) parseRequest(action byte, fields [][]byte) (record, bool, error) {
	op, transfers, err := parseRWBS(fields[blkRWBS])
	if err != nil {
		return record{}, false, err
	}
	detail := fields[blkDetail:]
	named := bytes.HasSuffix(fields[len(fields)-1], []byte("]"))
	if p.named && !named {
		return record{}, false, errors.New("the line is cut short of its [process]")
	}
	p.named = named
	switch {
	case len(detail) >= 3 && is(detail[1], "+"):
	case len(detail) >= 1 && isBracketed(detail[0]), !transfers && len(detail) == 0:
		return record{}, false, nil // a flush
	case len(detail) >= 2 && isNumber(detail[0]) && isBracketed(detail[1]):
		if action == 'd' && transfers {
			p.noTransfer++ // a command passed through to the drive
		}
		return record{}, false, nil
	default:
		return record{}, false, errors.New(`"sector + count" is missing`)
	}
	e, err := parseExtent(op, detail[0], detail[2], sectorSize, sectorSize)
	if err != nil || e.length == 0 {
		return record{}, false, err
	}
	device, err := p.device(fields[blkDevice])
	if err != nil {
		return record{}, false, err
	}
	if !transfers {
		if action == 'd' || action == 'q' && !device.issues {
			p.noTransfer++
		}
		return record{}, false, nil
	}
	return record{op, e, fields[blkDevice]}, p.counts(action, blkRequest{device, op, e}), nil
}

// counts reports whether this action is the one that stands for the request.
func (p *blkparseParser) counts(action byte, r blkRequest) bool {
	switch {
	case !p.surveyed:
		r.device.issues = r.device.issues || action == 'd'
		r.device.queues = r.device.queues || action == 'q'
		return false
	case action == 'q':
		return !r.device.issues
	case action == 'r':
		if len(p.requeued) < maxRequeued {
			p.requeued[r] = true
		}
		return false
	case p.requeued[r]:
		// The driver handed the request back, and its first D was counted.
		delete(p.requeued, r)
		p.reissued++
		return false
	}
	return true
}

// parseRemap notes the source in "sector + count <- (maj,min) sector".
func (p *blkparseParser) parseRemap(fields [][]byte) error {
	const sourceField = blkDetail + 4
	if p.surveyed || len(fields) <= sourceField {
		return nil
	}
	name := bytes.Trim(fields[sourceField], "()")
	source, err := p.device(name)
	if err == nil && !bytes.Equal(name, fields[blkDevice]) {
		source.stacked = true
	}
	return err
}

func (p *blkparseParser) device(name []byte) (*blkDeviceState, error) {
	state := p.devices[string(name)]
	if state == nil {
		if len(p.devices) == maxDevices {
			return nil, errTooManyDevices
		}
		state = new(blkDeviceState)
		p.devices[string(name)] = state
	}
	return state, nil
}

func (p *blkparseParser) notes() []string {
	var notes []string
	for _, name := range slices.Sorted(maps.Keys(p.devices)) {
		device := p.devices[name]
		if device.queues && !device.issues {
			notes = append(notes, fmt.Sprintf("device %s has no D events, so its Q events are counted", name))
		}
		if device.stacked && (device.queues || device.issues) {
			notes = append(notes, fmt.Sprintf("device %s is remapped onto another device, and I/O traced on both counts twice: keep the lines of one", name))
		}
	}
	notes = appendCount(notes, "requeued requests counted once", p.reissued)
	return appendCount(notes, "drive commands that are no read, write or discard of sectors, passed over", p.noTransfer)
}

// parseRWBS reports false for flags with no read, write or discard among them.
func parseRWBS(field []byte) (op Op, transfers bool, err error) {
	for _, flag := range field {
		switch lower(flag) {
		case 'r':
			transfers = true
		case 'w':
			op, transfers = max(op, Write), true
		case 'd':
			op, transfers = Trim, true // old kernels print a discard as WD
		case 'f', 'n', 'a', 's', 'm', 'b', 'e', 'u':
		default:
			return 0, false, fmt.Errorf("RWBS %s has an unknown flag", quote(field))
		}
	}
	return op, transfers, nil
}

func checkBlkparseEvent(fields [][]byte) error {
	if len(fields) <= blkRWBS {
		return fmt.Errorf("there are %d fields, too few for an event", len(fields))
	}
	major, minor, _ := bytes.Cut(fields[blkDevice], []byte(","))
	if !isNumber(major) || !isNumber(minor) {
		return fmt.Errorf("device %s is not major,minor", quote(fields[blkDevice]))
	}
	for i, name := range [...]string{"cpu", "seq", "time", "pid"} {
		if err := checkNumber(name, fields[blkCPU+i]); err != nil {
			return err
		}
	}
	return nil
}

// isBracketed reports whether field opens a process name, a time or a command.
func isBracketed(field []byte) bool {
	return len(field) > 0 && (field[0] == '[' || field[0] == '(')
}

// isBlkparseSummary reports whether blkparse prints such a line around its events.
func isBlkparseSummary(fields [][]byte) bool {
	if len(fields) == 0 || len(fields[0]) > 0 && isDigit(fields[0][0]) {
		return false
	}
	text := bytes.ToLower(bytes.TrimSpace(bytes.Join(fields, []byte(" "))))
	for _, start := range []string{
		"input file ", "trace started ", "cpu", "total (", "reads ", "read ", "pc read", "io unplugs",
		"allocation wait", "dispatch wait", "completion wait", "throughput ", "events ", "skips:",
	} {
		if bytes.HasPrefix(text, []byte(start)) {
			return true
		}
	}
	// With -s, "process (pid)" heads the figures of each process.
	return len(fields) < blkAction && bytes.HasSuffix(text, []byte(")")) && bytes.Contains(text, []byte(" ("))
}
