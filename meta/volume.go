package meta

import (
	"encoding/binary"
	"errors"

	"github.com/womfs/womfs/blockdev/nand"
)

// Volume is the record of the volume as a whole.
type Volume struct {
	ID        [16]byte // as in the image's header
	NextInode uint64   // numbers are never used twice
	Inodes    uint64
}

// Volume returns the volume's record.
func (s *Store) Volume() (Volume, error) { return getFixed[Volume](s, key(kindVolume)) }

// SetVolume replaces the volume's record.
func (s *Store) SetVolume(v Volume) { setFixed(s, key(kindVolume), v) }

// Stamp returns the checkpoint that the store holds. Format 1 has none, and gives zero.
func (s *Store) Stamp() (nand.Stamp, error) {
	stamp, err := getFixed[nand.Stamp](s, key(kindStamp))
	if errors.Is(err, ErrNotFound) {
		err = nil
	}
	return stamp, err
}

// SetStamp names the checkpoint that the next commit makes.
func (s *Store) SetStamp(stamp nand.Stamp) { setFixed(s, key(kindStamp), stamp) }

func getFixed[T Volume | nand.Stamp](s *Store, k string) (record T, err error) {
	value, err := s.get(k)
	if err != nil {
		return record, err
	}
	if _, err := binary.Decode(value, binary.LittleEndian, &record); err != nil {
		return record, damagedRecord(k)
	}
	return record, nil
}

func setFixed[T Volume | nand.Stamp](s *Store, k string, record T) {
	value, _ := binary.Append(nil, binary.LittleEndian, &record) // a fixed-size struct cannot fail
	s.set(k, value)
}

// SetDeviceRecord stores a piece of the block map, the wear or the counters, of
// up to 64 KiB. A nil value deletes it.
func (s *Store) SetDeviceRecord(id uint64, value []byte) { s.set(key(kindDevice, id), value) }

// DeviceRecords visits the device's records. A value is valid only during its visit.
func (s *Store) DeviceRecords(visit func(id uint64, value []byte) error) error {
	return s.scanKind(kindDevice, Every, func(k string, value []byte) error { return visit(keyNumber(k, 0), value) })
}

// SetAllocation stores a page of the bitmap of logical blocks that belong to files. Nil deletes it.
func (s *Store) SetAllocation(page uint64, bitmap []byte) { s.set(key(kindAllocation, page), bitmap) }

// Allocation visits the pages of the bitmap. A page is valid only during its visit.
func (s *Store) Allocation(visit func(page uint64, bitmap []byte) error) error {
	return s.scanKind(kindAllocation, Every, func(k string, value []byte) error { return visit(keyNumber(k, 0), value) })
}
