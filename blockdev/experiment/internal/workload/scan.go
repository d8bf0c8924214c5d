package workload

import (
	"time"

	"github.com/womfs/womfs/blockdev/experiment/internal/spool"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
	"github.com/womfs/womfs/internal/groups"
	"github.com/womfs/womfs/internal/tally"
)

// scanned is a trace whose requests have been spooled with the trace's own offsets.
type scanned struct {
	trace.Summary
	// passStart is where the requests after the set-up start.
	passStart int64
	// byFile and byGroup have the writes of a pass.
	byFile, byGroup tally.Tally
	// setUpByGroup has the writes of the set-up.
	setUpByGroup tally.Tally
}

// scanAll spools the requests of a trace, or of its tenants, and returns where the requests after the set-up start.
func (r *Replay) scanAll(source trace.Source, raw *spool.Spool) (passStart int64, err error) {
	if source.Tenants {
		return r.scanTenants(source, raw)
	}
	var s scanned
	err = s.scan(source, "", &r.groups, raw)
	r.Summary = s.Summary
	r.ByFile = s.byFile
	r.ByGroup = s.byGroup
	r.groups.number(&s.byGroup)
	r.groups.number(&s.setUpByGroup)
	return s.passStart, err
}

func (s *scanned) scan(source trace.Source, tenant string, named *traceGroups, raw *spool.Spool) (err error) {
	var last time.Duration
	s.Summary, err = trace.Scan(source, func(q trace.Request) error {
		if q.Op == trace.Reset {
			s.setUpByGroup.Merge(&s.byGroup)
			*s = scanned{passStart: raw.End(), setUpByGroup: s.setUpByGroup}
			last = 0
			return nil
		}
		record := spool.Record{
			fieldStep: uint64(stepOf(&q)), fieldGap: uint64(q.Time - last), fieldOffset: uint64(q.Offset), fieldLength: uint64(q.Length), fieldDevice: uint64(q.Device),
		}
		last = q.Time
		if q.Op == trace.Write && q.Length > 0 {
			record[fieldGroup] = named.hash(s.countWrite(&q, tenant, named.namer))
		}
		return raw.Append(&record)
	})
	return err
}

// countWrite returns the name of the write's group.
func (s *scanned) countWrite(q *trace.Request, tenant string, namer *groups.Namer) string {
	first, end := Touched(q.Offset, q.Length)
	programs, bytes := uint64(end-first), uint64(q.Length)
	label := groups.Label{Tenant: tenant, Text: q.DeviceName, Kind: groups.Device}
	switch {
	case q.Recorded != nil:
		bytes = uint64(q.Recorded.HostBytes)
		label = groups.Label{Tenant: tenant, Text: q.Recorded.File, Kind: groups.Path}
		s.byFile.Add(label.String(), programs, bytes)
	case q.Group != "":
		label = groups.Label{Tenant: tenant, Text: q.Group, Kind: groups.Column}
	}
	name := namer.Of(label)
	s.byGroup.Add(name, programs, bytes)
	return name
}
