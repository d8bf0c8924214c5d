package trace

import (
	"strings"
	"testing"
)

// blkparseLog has two bios that merge, a discard, and events that move no data.
const blkparseLog = `Input file sda.blktrace.0 added
  8,0 0  1 0.001 7  A   W 16 + 8 <- (8,1) 8
  8,0 0  2 0.002 7  Q   W 16 + 8 [db]
  8,0 0  3 0.003 7  G   W 16 + 8 [db]
  8,0 0  4 0.004 7  P   N [db]
  8,0 0  5 0.005 7  Q   W 24 + 8 [db]
  8,0 0  6 0.006 7  M   W 24 + 8 [db]
  8,0 0  0 0.007 0  m   N cfq7 insert_request
  8,0 0  7 0.008 7 UT   N [db] 1
  8,0 0  8 0.009 7  D   W 16 + 16 [db]
  8,0 0  9 0.010 0  C   W 16 + 16 [0]
  8,0 0 10 0.011 7  Q FWS [db]
  8,0 0 11 0.012 7  D  FN 0 + 0 [db]
  8,0 0 12 0.013 9  D   R 36 (12 00 00 00 24 00 ..) [smartd]
  8,0 0 13 0.014 9  Q  DS 0 + 4294967296 [fstrim]
  8,0 0 14 0.015 9  D  DS 0 + 4294967296 (    1000) [fstrim]
db (7)
 Reads Queued:           0,        0KiB	 Writes Queued:           2,        8KiB
 Allocation wait:        0        	 Allocation wait:         0
CPU0 (8,0):
 Read depth:             0        	 Write depth:             1
 IO unplugs:             0        	 Timer unplugs:           1
Total (8,0):
Throughput (R/W): 0KiB/s / 8KiB/s
Events (8,0): 15 entries
Skips: 0 forward (0 -   0.0%)
`

func TestBlkparse(t *testing.T) {
	write := func(device int, sector, count int64) Request {
		return Request{Op: Write, Device: device, Offset: sector * 512, Length: count * 512}
	}
	trim := Request{Op: Trim, Length: 1 << 41}
	event := func(device, rest string) string { return device + " 0 1 0.1 7 " + rest + "\n" }

	t.Run("D", func(t *testing.T) {
		expect(t, blkparseLog, "blkparse", []Request{write(0, 16, 16), trim}, "passed over: 1")
	})
	t.Run("Q only", func(t *testing.T) {
		text := strings.ReplaceAll(blkparseLog, "  D ", "  I ")
		expect(t, text, "blkparse", []Request{write(0, 16, 8), write(0, 24, 8), trim}, "8,0 has no D")
	})
	t.Run("D only after the sample", func(t *testing.T) {
		text := strings.Repeat(event("8,0", "Q W 0 + 8 [db]"), 2*sampleLines) + event("8,0", "D W 0 + 8 [db]")
		expect(t, text, "blkparse", []Request{write(0, 0, 8)})
	})
	t.Run("devices differ", func(t *testing.T) {
		text := event("8,0", "Q W 0 + 8 [db]") + event("9,0", "Q W 8 + 8 [db]") + event("9,0", "D FN [db]") + event("8,0", "D W 0 + 8 [db]")
		expect(t, text, "blkparse", []Request{write(0, 8, 8), write(1, 0, 8)}, "9,0 has no D")
	})
	t.Run("stacked devices", func(t *testing.T) {
		text := event("253,0", "Q W 0 + 8 [db]") + event("8,0", "A W 64 + 8 <- (253,0) 0") + event("8,0", "D W 64 + 8 [db]")
		expect(t, text, "blkparse", []Request{write(0, 0, 8), write(1, 64, 8)}, "253,0 is remapped")
	})
	t.Run("requeue", func(t *testing.T) {
		issue := event("8,0", "D W 0 + 8 [db]")
		expect(t, issue+event("8,0", "R W 0 + 8 [0]")+issue+issue, "blkparse", []Request{write(0, 0, 8), write(0, 0, 8)}, "counted once: 1")
	})
	t.Run("completions only", func(t *testing.T) {
		text := event("8,0", "C W 0 + 8 [0]") + event("8,0", "C WS 8 [0]") + event("8,0", "C FN 18446744073709551615 + 0 [0]") +
			event("8,0", "R W 8 + 8 [0]") + event("8,0", "C W 8 + 8 (  1200) [0]")
		expect(t, text, "blkparse", []Request{write(0, 0, 8), write(0, 8, 8)}, "8,0 has only completions")
	})
	t.Run("a completion before the first Q", func(t *testing.T) {
		expect(t, event("8,0", "C W 0 + 8 [0]")+event("8,0", "Q W 8 + 8 [db]")+event("8,0", "C W 8 + 8 [0]"), "blkparse", []Request{write(0, 8, 8)})
	})
	t.Run("no D, Q or C", func(t *testing.T) {
		expectError(t, event("8,0", "I W 0 + 8 [db]"), "", "no read, write or trim")
	})
}
