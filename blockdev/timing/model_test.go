package timing

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/womfs/womfs/blockdev/nand"
)

const us = time.Microsecond

func newModel(t *testing.T, p Params, channels, dies, cells int) *Model {
	t.Helper()
	m, err := New(p, nand.Geometry{Levels: 16, WordlineCells: cells, Channels: channels, Dies: dies})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func mustPreset(t *testing.T, name string) Params {
	t.Helper()
	p, err := Preset(name)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestOneOperationOnAnIdleChip(t *testing.T) {
	femu, mqsim := mustPreset(t, "femu"), mustPreset(t, "mqsim")
	pulses := femu
	pulses.Pulses = true
	for _, c := range []struct {
		params               Params
		cells                int
		read, first, rewrite float64
	}{
		{femu, 8192, 40, 200, 240},
		{femu, 21846, 106.67, 533.35, 640.02},
		{mqsim, 8192, 87.3, 762.3, 849.6},
		{pulses, 21846, 106.67, 106.67, 213.34}, // a rise of 3 in 15
	} {
		for want, operate := range map[*float64]func(*Model, *Request){
			&c.read:    func(m *Model, r *Request) { m.Read(r, 0) },
			&c.first:   func(m *Model, r *Request) { m.Program(r, Program{Rise: 3}) },
			&c.rewrite: func(m *Model, r *Request) { m.Program(r, Program{Rise: 3, Rewrite: true}) },
		} {
			r := Request{Arrival: time.Hour}
			operate(newModel(t, c.params, 1, 1, c.cells), &r)
			if math.Abs(float64(r.End-r.Arrival)/1000-*want) > 0.01 {
				t.Errorf("%+v: %v, want %v µs", c, r.End-r.Arrival, *want)
			}
		}
	}
}

// serveOne makes a whole request of one wordline in an erase block.
func serveOne(m *Model, r *Request, block int) {
	if r.Write {
		m.Program(r, Program{Block: block})
	} else {
		m.Read(r, block)
	}
	m.Finish(r)
}

// closedLoop keeps some requests in flight, each on the next die.
func closedLoop(m *Model, depth, requests int, write bool) Figures {
	ends := make([]time.Duration, depth)
	for i := range requests {
		slot := slices.Index(ends, slices.Min(ends))
		r := Request{Arrival: ends[slot], Write: write}
		serveOne(m, &r, i)
		ends[slot] = r.End
	}
	return m.Figures()
}

func TestThroughputGrowsWithTheDiesUntilTheChannelIsFull(t *testing.T) {
	p := Params{Read: 70 * us, Program: 310 * us, Transfer: 10 * us}
	for _, channels := range []int{1, 2} {
		for dies := 1; dies <= 64; dies *= 2 {
			for write, each := range map[bool]time.Duration{false: 80 * us, true: 320 * us} {
				const requests = 20000
				f := closedLoop(newModel(t, p, channels, dies, 8192), 256, requests, write)
				want := float64(channels) * min(float64(dies)/each.Seconds(), 1/p.Transfer.Seconds())
				if got := requests / f.Elapsed.Seconds(); math.Abs(got/want-1) > 0.01 {
					t.Errorf("%d channels of %d, write %t: %.0f a second, want %.0f", channels, dies, write, got, want)
				}
			}
		}
	}
}

func TestPoissonArrivalsOnOneDieWaitAsInMD1(t *testing.T) {
	for _, load := range []float64{0.2, 0.5, 0.8} {
		m, random, service := newModel(t, mustPreset(t, "femu"), 1, 1, 8192), rand.New(rand.NewPCG(1, 1)), float64(200*us)
		var now float64
		for range 1_000_000 {
			now += random.ExpFloat64() * service / load
			r := Request{Arrival: time.Duration(now), Write: true}
			m.Program(&r, Program{})
			m.Finish(&r)
		}
		f, wait := m.Figures(), service*load/(2*(1-load))
		t.Logf("load %v: a mean of %v, and theory gives %v", load, f.Write.Mean, time.Duration(service+wait))
		if math.Abs((float64(f.Write.Mean)-service)/wait-1) > 0.02 || math.Abs(f.Programming/load-1) > 0.01 {
			t.Errorf("load %v: %+v", load, f)
		}
	}
}

func TestABusyDieKeepsNoOtherOffTheChannel(t *testing.T) {
	m := newModel(t, mustPreset(t, "mqsim"), 1, 2, 8192)
	var slow, quick Request
	m.Erase(&slow, 0)
	m.Read(&slow, 0)
	m.Read(&quick, 1)
	if slow.End != 3887300 || quick.End != 87300 {
		t.Errorf("the reads end at %v and %v", slow.End, quick.End)
	}
}

func TestAChannelCarriesOneWordlineAtATime(t *testing.T) {
	const length = 10
	var c channel
	var ends []time.Duration
	random := rand.New(rand.NewPCG(1, 1))
	for now := time.Duration(0); len(ends) < 30000; now += time.Duration(random.IntN(25)) {
		ready := now + time.Duration(random.IntN(1<<random.IntN(22)))
		ends = append(ends, c.book(now, ready, length, length))
		if ends[len(ends)-1] < ready+length || len(c) > maxBookings {
			t.Fatalf("ready at %v, done at %v, with %d bookings", ready, ends[len(ends)-1], len(c))
		}
	}
	slices.Sort(ends)
	for i, end := range ends[1:] {
		if end-ends[i] < length {
			t.Fatalf("transfers end at %v and %v", ends[i], end)
		}
	}
}

func TestARelocationReachesItsDieOnlyOnceItIsRead(t *testing.T) {
	m := newModel(t, mustPreset(t, "femu"), 1, 2, 8192)
	var collection Request
	m.Erase(&collection, 0)
	m.Relocate(&collection, 0, Program{Block: 1})
	before, after := Request{Arrival: 100 * us}, Request{Arrival: 2050 * us}
	m.Read(&before, 1)
	m.Read(&after, 1)
	if before.End != 140*us || after.End != 2280*us {
		t.Errorf("the reads end at %v and %v", before.End, after.End)
	}
}

func TestWaitingForAnotherDieDelaysARequestAndIdlesNoDie(t *testing.T) {
	for _, buffer := range []int64{0, 1 << 20} {
		p := mustPreset(t, "femu")
		p.WriteBuffer = buffer
		m, random := newModel(t, p, 4, 2, 8192), rand.New(rand.NewPCG(1, 1))
		for i := range 20000 {
			var r Request
			after := m.Load(&r, random.IntN(8))
			m.Program(&r, Program{Block: i, After: after})
			if buffer == 0 && r.End < after+p.Program {
				t.Fatalf("a write ends at %v, with its data read at %v", r.End, after)
			}
			m.Finish(&r)
		}
		if f := m.Figures(); f.Reading+f.Programming < 0.95 {
			t.Errorf("with a buffer of %d: %+v", buffer, f)
		}
	}
}

func TestAWriteBufferHidesWritesUntilItIsFull(t *testing.T) {
	p := mustPreset(t, "femu")
	p.WriteBuffer = 4 * 4096
	f := closedLoop(newModel(t, p, 1, 1, 8192), 1, 10, true)
	if f.Write.Mean != 120*us || f.Write.Max != 200*us || f.Elapsed != 2000*us {
		t.Errorf("%+v", f)
	}
}

func TestPercentiles(t *testing.T) {
	m := newModel(t, mustPreset(t, "femu"), 1, 1, 8192)
	for i := range time.Duration(10000) {
		m.Finish(&Request{End: (i + 1) * us})
	}
	l := m.Figures().Read
	for got, want := range map[time.Duration]time.Duration{l.P50: 5000 * us, l.P99: 9900 * us, l.P999: 9990 * us, l.Max: 10000 * us} {
		if got < want || got > want+want/1000 {
			t.Errorf("%v, want %v", got, want)
		}
	}
	m.Reset()
	if m.Figures() != (Figures{}) {
		t.Errorf("after a reset: %+v", m.Figures())
	}
}

// serveAtRandom makes the operations of a request that its number decides.
func serveAtRandom(m *Model, r *Request, number uint64) {
	random := rand.New(rand.NewPCG(number, 1))
	for range 1 + random.IntN(4) {
		block, other := random.IntN(16), random.IntN(16)
		switch random.IntN(6) {
		case 0:
			m.Read(r, block)
		case 1:
			m.Program(r, Program{Block: block, After: m.Load(r, other)})
		case 2:
			m.Program(r, Program{Block: block, Rewrite: true})
		case 3:
			m.Relocate(r, other, Program{Block: block})
		case 4:
			m.Erase(r, block)
		default:
			m.Flush(r)
		}
	}
}

func TestGatheredRequestsTakeAsLongAsOnesThatComeOneAtATime(t *testing.T) {
	for _, buffer := range []int64{0, 8 * 4096} {
		p := mustPreset(t, "mqsim")
		p.WriteBuffer = buffer
		plain, gathering := newModel(t, p, 2, 2, 8192), newModel(t, p, 2, 2, 8192)
		requests := make([]*Request, 1000)
		for i := range slices.Backward(requests) { // the last is served first
			requests[i] = Gather(time.Duration(i) * time.Millisecond)
			serveAtRandom(gathering, requests[i], uint64(i))
		}
		for i, r := range requests {
			want := Request{Arrival: r.Arrival}
			serveAtRandom(plain, &want, uint64(i))
			gathering.Submit(r)
			if *r != want {
				t.Fatalf("request %d: %+v, want %+v", i, *r, want)
			}
		}
	}
}

func TestARequestThatIsOvertakenDoesNotWaitForIt(t *testing.T) {
	m := newModel(t, Params{Program: 200 * us}, 1, 1, 8192)
	late, early := Gather(time.Second), Gather(0)
	for _, r := range []*Request{late, early} {
		m.Read(r, 0)
		m.Submit(r)
		m.Finish(r)
	}
	if f := m.Figures(); f.Read.Max != 0 || f.Read.Requests != 2 {
		t.Errorf("%+v", f)
	}
}

func TestWorkFromBeforeAResetIsNoPartOfTheTime(t *testing.T) {
	p := mustPreset(t, "femu")
	p.WriteBuffer = 1000 * 4096
	m := newModel(t, p, 1, 1, 8192)
	var r Request
	for i := range 1100 {
		if i == 1000 {
			m.Reset()
		}
		r = Request{Arrival: r.End, Write: true}
		m.Program(&r, Program{})
		m.Finish(&r)
	}
	if f := m.Figures(); f.Elapsed != 100*p.Program || f.Busiest != f.Elapsed || f.Write.Mean != p.Program || m.Backlog() != 1001*p.Program {
		t.Errorf("%+v, with a backlog of %v", f, m.Backlog())
	}
}

func TestFEMUsTransferIsScaledToOurWordline(t *testing.T) {
	const forItsPage, itsPage = 52400 * time.Nanosecond, 16 << 10
	for _, name := range []string{"tlc", "qlc"} {
		if got := mustPreset(t, name).Transfer; got != forItsPage*4096/itsPage {
			t.Errorf("%s: %v", name, got)
		}
	}
}
