package fs

import (
	"errors"

	"github.com/womfs/womfs/fs/internal/fsck"
	"github.com/womfs/womfs/fs/internal/volume"
)

// Finding is something that [Check] has to say.
type Finding struct {
	// Path is the file that it affects, from the volume's root, or empty.
	Path string
	// Text says what was found.
	Text string
	// Notice marks what needs no repair: an unclean stop, a mended
	// block, or a loss that an earlier repair reported.
	Notice bool
}

// Check checks the namespace, link counts, extents and block map of a volume
// that is not mounted, and the states, balance and checksum of its cells.
// Without repair it changes nothing. With it, it sets right all that it finds,
// though a block with damaged cells stays unreadable until it is overwritten.
//
// Check alone takes a volume whose image and metadata are of different
// checkpoints. A repair keeps the blocks that are as the metadata recorded them.
func Check(dir string, repair bool) (findings []Finding, err error) {
	v, err := open(dir, !repair, volume.Options{ReadOnly: !repair, Salvage: true})
	if err != nil {
		return nil, err
	}
	found, err := fsck.Check(v, repair)
	for _, f := range found {
		findings = append(findings, Finding(f))
	}
	return findings, errors.Join(err, v.Close())
}
