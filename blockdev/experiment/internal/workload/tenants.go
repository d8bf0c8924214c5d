package workload

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/womfs/womfs/blockdev/experiment/internal/spool"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
)

// tenant is one of several traces that share a chip, each with its own addresses. The tenants start together, and a shorter tenant is silent until the longest ends.
type tenant struct {
	scanned
	raw spool.Spool
	// firstDevice is the number that the tenant's first device has among the devices of all tenants.
	firstDevice uint64

	// in has the requests that follow next. At is the time of next, from the start of a pass.
	in   *spool.Reader
	next spool.Record
	at   uint64
}

// scanTenants spools the set-up of each tenant in turn, and then all their other requests in the order of time.
func (r *Replay) scanTenants(source trace.Source, raw *spool.Spool) (passStart int64, err error) {
	var tenants []*tenant
	defer func() {
		for _, t := range tenants {
			err = errors.Join(err, t.raw.Close())
		}
	}()
	for i, name := range tenantNames(source.Paths) {
		t := &tenant{firstDevice: uint64(len(r.Devices))}
		tenants = append(tenants, t)
		own := source
		own.Paths = source.Paths[i : i+1]
		err = r.scanTenant(t, name, own, raw)
		if err != nil {
			return 0, err
		}
	}
	r.groups.number(&r.ByGroup)
	for _, t := range tenants {
		r.groups.number(&t.setUpByGroup)
	}
	passStart = raw.End()
	return passStart, mergeByTime(tenants, raw)
}

// tenantNames names each tenant after its file, with a number where two files have the same name.
func tenantNames(paths []string) (names []string) {
	for i, path := range paths {
		name := filepath.Base(path)
		same := func(other string) bool { return filepath.Base(other) == name }
		if slices.ContainsFunc(paths[:i], same) || slices.ContainsFunc(paths[i+1:], same) {
			name = fmt.Sprintf("%s (%d)", name, i+1)
		}
		names = append(names, name)
	}
	return names
}

func (r *Replay) scanTenant(t *tenant, name string, source trace.Source, raw *spool.Spool) error {
	err := t.scan(source, name, &r.groups, &t.raw)
	if err != nil {
		return err
	}
	if t.TimeErr != nil {
		return fmt.Errorf("the tenant %s cannot be merged with the others by time: %w", name, t.TimeErr)
	}
	r.AddTenant(name, t.Summary)
	if len(r.Devices) > trace.MaxDevices {
		return fmt.Errorf("the tenants have more than %d devices together; use fewer tenants", trace.MaxDevices)
	}
	r.ByFile.Merge(&t.byFile)
	r.ByGroup.Merge(&t.byGroup)
	return eachBatch(t.raw.Reader(0, t.passStart), func(batch []spool.Record) (err error) {
		for _, q := range batch {
			q[fieldDevice] += t.firstDevice
			err = cmp.Or(err, raw.Append(&q))
		}
		return err
	})
}

// advance reads the tenant's next request, and reports whether there was a request.
func (t *tenant) advance() (ok bool, err error) {
	err = t.in.Next(&t.next)
	if errors.Is(err, io.EOF) {
		return false, nil
	}
	t.next[fieldDevice] += t.firstDevice
	t.at += t.next[fieldGap]
	return err == nil, err
}

// mergeByTime breaks a tie for the earlier tenant. The parts of one request have one time, and stay together.
func mergeByTime(tenants []*tenant, raw *spool.Spool) error {
	tenants = slices.Clone(tenants)
	for _, t := range tenants {
		t.in = t.raw.Reader(t.passStart, t.raw.End())
		_, err := t.advance() // a trace with no request has been refused
		if err != nil {
			return err
		}
	}
	for now := uint64(0); len(tenants) > 0; {
		first := slices.MinFunc(tenants, func(a, b *tenant) int { return cmp.Compare(a.at, b.at) })
		first.next[fieldGap] = first.at - now
		now = first.at
		err := raw.Append(&first.next)
		if err != nil {
			return err
		}
		ok, err := first.advance()
		if err != nil {
			return err
		}
		if !ok {
			tenants = slices.DeleteFunc(tenants, func(t *tenant) bool { return t == first })
		}
	}
	return nil
}
