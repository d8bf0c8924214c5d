package timing

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

func scheduled(t *testing.T, preset string, scheduler Scheduler) Params {
	t.Helper()
	p := mustPreset(t, preset)
	p.Scheduler = scheduler
	return p
}

// These are Cobham's formula, and that for a queue whose interrupted work resumes, with fixed times of service.
func TestPoissonArrivalsWaitAsInAPriorityQueue(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const reads, read, write = 0.7, 40.0, 200.0 // in µs
	for _, scheduler := range Schedulers() {
		for _, load := range []float64{0.2, 0.5, 0.8} {
			rate := load / (reads*read + (1-reads)*write)
			readLoad := rate * reads * read
			left := rate * (reads*read*read + (1-reads)*write*write) / 2 // of the operation that an arrival finds running
			want := map[Scheduler][2]float64{
				Arrival:    {read + left/(1-load), write + left/(1-load)},
				ReadsFirst: {read + left/(1-readLoad), write + left/(1-readLoad)/(1-load)},
				Suspend:    {read + readLoad*read/2/(1-readLoad), (write + left/(1-load)) / (1 - readLoad)},
			}[scheduler]
			m, random := newModel(t, scheduled(t, "femu", scheduler), 1, 1, 8192), rand.New(rand.NewPCG(1, 1))
			var now float64
			for range 1_000_000 {
				now += random.ExpFloat64() / rate
				r := Request{Arrival: time.Duration(now * float64(us)), Write: random.Float64() >= reads}
				serveOne(m, &r, 0)
			}
			m.Drain()
			f := m.Figures()
			got := [2]float64{float64(f.Read.Mean) / float64(us), float64(f.Write.Mean) / float64(us)}
			t.Logf("%s at a load of %v: %.1f µs, and theory gives %.1f", scheduler, load, got, want)
			if math.Abs(got[0]/want[0]-1) > 0.02 || math.Abs(got[1]/want[1]-1) > 0.02 || math.Abs((f.Reading+f.Programming)/load-1) > 0.01 {
				t.Fail()
			}
		}
	}
}

// An erase is running, and a program of the host waits behind it, when a read arrives.
func TestWhereTheTimeOfAReadBehindAnEraseGoes(t *testing.T) {
	for scheduler, want := range map[Scheduler][2]Latency{
		Arrival:    {{HostWait: 200 * us, CollectionWait: 1500 * us, OnChip: 40 * us}, {CollectionWait: 2000 * us, OnChip: 200 * us}},
		ReadsFirst: {{CollectionWait: 1500 * us, OnChip: 40 * us}, {HostWait: 40 * us, CollectionWait: 2000 * us, OnChip: 200 * us}},
		Suspend:    {{CollectionWait: 30 * us, OnChip: 40 * us}, {HostWait: 40 * us, CollectionWait: 2030 * us, OnChip: 200 * us}},
	} {
		p := scheduled(t, "femu", scheduler)
		p.Suspension = 30 * us
		m := newModel(t, p, 1, 1, 8192)
		write, read := Request{Write: true}, Request{Arrival: 500 * us}
		m.Erase(&write, 0)
		m.Program(&write, Program{})
		m.Finish(&write)
		m.Read(&read, 0)
		m.Finish(&read)
		m.Drain()
		for i, got := range []Latency{m.Figures().Read, m.Figures().Write} {
			parts := Latency{HostWait: got.HostWait, CollectionWait: got.CollectionWait, OnChip: got.OnChip}
			if parts != want[i] || got.Mean != parts.HostWait+parts.CollectionWait+parts.OnChip {
				t.Errorf("%s: %+v, want %+v", scheduler, got, want[i])
			}
		}
	}
}

func TestReadsThatNeverLetUpStarveNoWrite(t *testing.T) {
	for _, scheduler := range []Scheduler{ReadsFirst, Suspend} {
		m := newModel(t, scheduled(t, "femu", scheduler), 1, 1, 8192)
		for i := range time.Duration(100_000) {
			r := Request{Arrival: i * 20 * us, Write: i%1000 == 0}
			serveOne(m, &r, 0)
		}
		m.Drain()
		longest := m.Figures().Write.Max
		if longest < mostOvertaking*40*us || longest > (mostOvertaking+1)*40*us+200*us {
			t.Errorf("%s: a write took %v", scheduler, longest)
		}
	}
}

// With nothing to overtake, the two ways of keeping time must agree to the nanosecond.
func TestWithNoReadsEverySchedulerGivesTheSameFigures(t *testing.T) {
	for _, buffer := range []int64{0, 8 * 4096} {
		var first Figures
		for i, scheduler := range Schedulers() {
			p := scheduled(t, "femu", scheduler)
			p.WriteBuffer = buffer
			m, random := newModel(t, p, 2, 2, 8192), rand.New(rand.NewPCG(1, 1))
			for n := range time.Duration(5000) {
				r, block := Request{Arrival: n * 300 * us, Write: true}, random.IntN(4)
				if n%20 == 0 {
					m.Relocate(&r, block, Program{Block: block + 4})
					m.Erase(&r, block)
				}
				for range 1 + random.IntN(7) {
					m.Program(&r, Program{Block: random.IntN(4), Rewrite: random.IntN(2) == 0})
				}
				m.Finish(&r)
			}
			m.Drain()
			if i == 0 {
				first = m.Figures()
			}
			got := m.Figures()
			if got.Write.Mean != first.Write.Mean || got.Write.P9999 != first.Write.P9999 || got.Elapsed != first.Elapsed || got.Programming != first.Programming {
				t.Errorf("%s with a buffer of %d: %+v, want %+v", scheduler, buffer, got, first)
			}
			if math.Abs(float64(got.Write.CollectionWait-first.Write.CollectionWait)) > 0.01*float64(first.Write.Mean) {
				t.Errorf("%s: a wait for collection of %v, want %v", scheduler, got.Write.CollectionWait, first.Write.CollectionWait)
			}
		}
	}
}

// A mount sleeps until Earliest, so that must never be late, and must reach the end.
func TestAnyRequestsAreEachAnsweredOnceAndNoSoonerThanWasSaid(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 2))
		p := scheduled(t, "mqsim", Schedulers()[seed%3])
		p.WriteBuffer = 4096 * random.Int64N(3)
		p.Suspension = time.Duration(random.IntN(2)) * 50 * us
		m, answers := newModel(t, p, 1+random.IntN(2), 1+random.IntN(3), 8192), 0
		m.Watch(func(*Request, bool) { answers++ })
		var now time.Duration
		earliest := map[*Request]time.Duration{}
		for number := range uint64(300) {
			now += time.Duration(random.IntN(3000)) * us
			r := Gather(now)
			serveAtRandom(m, r, seed<<32+number)
			m.Submit(r)
			m.Finish(r)
			earliest[r] = now
			for waiting, said := range earliest {
				earliest[waiting] = max(said, m.Earliest(waiting, now))
			}
		}
		end := m.Drain()
		for r, said := range earliest {
			if m.Earliest(r, end) != r.End || r.End < said {
				t.Fatalf("seed %d: %+v was said to end no sooner than %v", seed, r, said)
			}
		}
		if answers != 300 || m.Backlog() != end-now {
			t.Errorf("seed %d: %d answers, and a backlog of %v", seed, answers, m.Backlog())
		}
	}
}

func TestWritesStillInTheBufferAreInTheTime(t *testing.T) {
	for _, scheduler := range Schedulers() {
		p := scheduled(t, "femu", scheduler)
		p.WriteBuffer = 1 << 20
		f := closedLoop(newModel(t, p, 1, 1, 8192), 1, 100, true)
		if f.Elapsed != 100*p.Program || f.Programming != 1 || f.Write.Max != 0 {
			t.Errorf("%s: %+v", scheduler, f)
		}
	}
}

func TestIdleWorkIsInTheTimeOnlyBetweenTwoRequests(t *testing.T) {
	for _, scheduler := range Schedulers() {
		m := newModel(t, scheduled(t, "femu", scheduler), 1, 1, 8192)
		for second, want := range []Figures{{}, {Elapsed: 40 * us, Reading: 1}, {Elapsed: 40 * us, Reading: 1}, {Elapsed: 2*time.Second + 40*us, Erasing: 0.001}} {
			r := Request{Arrival: time.Duration(second) * time.Second, Idle: second%2 == 0}
			if r.Idle {
				m.Erase(&r, 0)
			} else {
				m.Read(&r, 0)
				m.Finish(&r)
			}
			got := m.Figures()
			if got.Elapsed != want.Elapsed || math.Abs(got.Erasing-want.Erasing) > 1e-6 || math.Abs(got.Reading-want.Reading) > 1e-4 {
				t.Errorf("%s at second %d: %+v", scheduler, second, got)
			}
		}
	}
}
