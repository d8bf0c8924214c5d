package fs

import "github.com/womfs/womfs/fs/internal/volume"

// Finding is something that [Check] has to say.
type Finding struct {
	// Path is the file that it affects, from the volume's root, or empty.
	Path string
	Text string
	// Notice marks what needs no repair: an unclean stop, or a loss that an earlier repair reported.
	Notice bool
}

// Check checks the namespace, link counts, extents and block map of a volume
// that is not mounted, and the states, balance and checksum of its cells.
// Without repair it changes nothing. With it, it sets right all that it finds,
// though a block with damaged cells stays unreadable until it is overwritten.
func Check(dir string, repair bool) (findings []Finding, err error) {
	err = withVolume(dir, !repair, func(v *volume.Volume) error {
		found, err := v.Check(repair)
		for _, f := range found {
			findings = append(findings, Finding(f))
		}
		return err
	})
	return findings, err
}
