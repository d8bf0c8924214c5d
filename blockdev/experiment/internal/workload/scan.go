package workload

import (
	"time"

	"github.com/womfs/womfs/blockdev/experiment/internal/spool"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
	"github.com/womfs/womfs/internal/groups"
	"github.com/womfs/womfs/internal/tally"
)

// scanned is a trace whose requests have been spooled as it has them.
type scanned struct {
	trace.Summary
	// passStart is where the requests after its set-up start.
	passStart int64
	// byFile and byGroup have the writes of a pass.
	byFile, byGroup tally.Tally
}

// scanAll spools the requests of a trace, or of its tenants, and returns where those after the set-up start.
func (r *Replay) scanAll(source trace.Source, raw *spool.Spool) (passStart int64, err error) {
	if source.Tenants {
		return r.scanTenants(source, raw)
	}
	var s scanned
	err = s.scan(source, "", r.Groups, raw)
	r.Summary = s.Summary
	r.ByFile = s.byFile
	r.ByGroup = s.byGroup
	return s.passStart, err
}

func (s *scanned) scan(source trace.Source, tenant string, registry *groups.Registry, raw *spool.Spool) (err error) {
	var last time.Duration
	s.Summary, err = trace.Scan(source, func(q trace.Request) error {
		if q.Op == trace.Reset {
			*s = scanned{passStart: raw.End()}
			last = 0
			return nil
		}
		record := spool.Record{
			fieldStep: uint64(stepOf(&q)), fieldGap: uint64(q.Time - last), fieldOffset: uint64(q.Offset), fieldLength: uint64(q.Length), fieldDevice: uint64(q.Device),
		}
		last = q.Time
		if q.Op == trace.Write && q.Length > 0 {
			record[fieldGroup] = uint64(s.countWrite(&q, tenant, registry))
		}
		return raw.Append(&record)
	})
	return err
}

// countWrite returns the number of the write's group.
func (s *scanned) countWrite(q *trace.Request, tenant string, registry *groups.Registry) int {
	programs, bytes := uint64(endBlock(q.Offset, q.Length)-q.Offset/blockSize), uint64(q.Length)
	label := groups.Label{Tenant: tenant, Text: q.Group}
	if q.Group == "" && tenant == "" { // a tenant's devices are one group
		label.Text = q.DeviceName
	}
	if q.Recorded != nil {
		bytes = uint64(q.Recorded.HostBytes)
		label = groups.Label{Tenant: tenant, Text: q.Recorded.File, IsPath: true}
		s.byFile.Add(label.String(), programs, bytes)
	}
	group := registry.Of(label, programs)
	s.byGroup.Add(group.Name, programs, bytes)
	return group.Number
}
