package blockdev

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestTheWordsOfTheCountersAreTheirFieldsInOrder(t *testing.T) {
	var counters storedCounters
	want := testkit.Noise(1, binary.Size(counters))
	_, err := binary.Decode(want, binary.LittleEndian, &counters)
	testkit.Must(t, err)
	got, err := binary.Append(nil, binary.LittleEndian, counters.words())
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("a field is no uint64: %v", err)
	}
}
