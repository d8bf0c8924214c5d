package volume_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/fs/internal/fsck"
	"github.com/womfs/womfs/fs/internal/mkfs"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/fs/internal/volumetest"
	"github.com/womfs/womfs/internal/host"
	"github.com/womfs/womfs/internal/testkit"
)

// state is a volume as an unmount or a crash left it.
type state struct {
	files   snapshot
	history history
	// stored is the checkpoint that Badger has. Badger's files can change while the checkpoint stays.
	stored nand.Stamp
}

// specimen is the states that one volume went through, ready to be damaged.
type specimen struct {
	workload
	dir    string
	host   *host.Host
	atomic bool // so no damage may pass for a tear
	states []state
	fork   []state // of a copy that went on alone from the first state
	// moments has what the files may hold at each checkpoint, of either line.
	moments map[nand.Stamp]history
}

func newSpecimen(t *testing.T, s setup, seed uint64) *specimen {
	const lives = 4
	p := &specimen{
		workload: workload{t: t, random: rand.New(rand.NewPCG(seed, 6)), syncsOften: syncsOften(seed)},
		dir:      filepath.Join(testkit.MemoryDir(t), "vol"), moments: map[nand.Stamp]history{}, atomic: s.policy.Atomic,
	}
	header := s.header(t)
	testkit.Must(t, mkfs.Format(p.dir, header))
	p.host = host.With(sameBoot{})
	var err error
	p.volume, err = p.open(volume.Options{})
	testkit.Must(t, err)
	p.age(header.Capacity)
	testkit.Must(t, p.volume.Close())
	p.noteMoment()
	p.states = []state{{snap(t, p.dir), p.history, p.volume.Committed()}}
	p.fork = p.live(p.states[0], s)
	for range lives {
		p.states = append(p.states, p.live(p.states[len(p.states)-1], s)...)
	}
	return p
}

// sameBoot is a host on which every image seems to be as a kill left it, whatever has been done to the image.
type sameBoot struct{}

type sameBootFile struct{ host.File }

func (sameBoot) Open(path string, flag int) (host.File, error) {
	file, err := host.Open(nil, path, flag)
	return sameBootFile{file}, err
}

// InMemory is false so that the log has the cells too.
func (sameBootFile) InMemory() bool { return false }

func (sameBootFile) Cache() host.Cache { return host.Cache{ID: [16]byte{1}, Changed: time.Unix(1, 0)} }

// lay puts files in place as the volume, as a kill or else a power cut would leave the files.
func (p *specimen) lay(files snapshot, killed bool) {
	files.write(p.t, p.dir)
	p.host = nil
	if killed {
		p.host = host.With(sameBoot{})
	}
}

func (p *specimen) open(options volume.Options) (*volume.Volume, error) {
	options.Host = p.host
	return volumetest.Open(p.dir, options)
}

func (p *specimen) noteMoment() {
	stamp := p.volume.Committed()
	if _, noted := p.moments[stamp]; !noted {
		p.moments[stamp] = p.history[max(len(p.history)-2, 0):] // a write can take a checkpoint half way
	}
}

// live mounts a state and works on the volume. It returns a crash in the middle, then a crash or an unmount.
func (p *specimen) live(from state, s setup) (states []state) {
	p.lay(from.files, true)
	v, err := p.open(volume.Options{Policy: s.policy})
	testkit.Must(p.t, err)
	p.resume(v)
	for range 2 {
		for range 5 + p.random.IntN(25) {
			p.noteMoment()
			before := v.Committed().Number
			p.operate()
			p.noteMoment()
			for n := before + 1; n < v.Committed().Number; n++ {
				p.moments[nand.Stamp{Number: n}] = p.history[max(len(p.history)-2, 0):] // the checkpoint's tag is gone
			}
		}
		stored, err := v.Store().Stamp()
		testkit.Must(p.t, err)
		states = append(states, state{snap(p.t, p.dir), slices.Clone(p.history), stored})
	}
	testkit.Must(p.t, v.Close())
	p.history = p.history[len(p.history)-1:]
	p.noteMoment()
	if p.random.IntN(2) == 0 {
		states[1] = state{snap(p.t, p.dir), p.history, v.Committed()}
	}
	return states
}

// spoil returns a state's files with one kind of damage, what the volume's files may hold, and a description of the damage.
func (p *specimen) spoil(index int) (files snapshot, want history, did string) {
	files, random := maps.Clone(p.states[index].files), p.random
	otherState := p.states[random.IntN(index)]
	if random.IntN(4) == 0 {
		otherState = p.fork[random.IntN(len(p.fork))]
	}
	other := otherState.files
	pick := func(from snapshot) string { // any file, and more often a file that holds something
		var names []string
		for _, name := range slices.Sorted(maps.Keys(from)) {
			weight := 1 + map[string]int{".img": 11, ".mem": 5, ".sst": 1}[filepath.Ext(name)]
			names = append(names, slices.Repeat([]string{name}, weight)...)
		}
		return names[random.IntN(len(names))]
	}
	name := pick(files)
	file := files[name]
	somewhere := func() int { // in the used part, and more often near its ends
		n := min(len(file.data)+16, int(file.size))
		near := random.IntN(min(n, []int{64, headerBytes}[random.IntN(2)]))
		return []int{near, n - 1 - near, random.IntN(n), random.IntN(n), random.IntN(n)}[random.IntN(5)]
	}
	switch kind := random.IntN(20); {
	case kind < 9 && file.size > 0:
		data := append([]byte(file.data), make([]byte, 16)...)
		did = "flip bits of " + name + " at"
		for range 1 << random.IntN(4) {
			at := somewhere()
			data[at] ^= 1 << random.IntN(8)
			did += fmt.Sprint(" ", at)
		}
		files[name] = storedFile{strings.TrimRight(string(data), "\x00"), file.size}
	case kind < 12 && file.size > 0:
		at := somewhere()
		files[name], did = storedFile{strings.TrimRight(file.data[:min(at, len(file.data))], "\x00"), int64(at)}, fmt.Sprintf("cut %s to %d", name, at)
	case kind < 13:
		delete(files, name)
		did = "delete " + name
	case kind < 18:
		name = pick(other)
		files[name], did = other[name], "put back another "+name
		if name == volume.ImageName && otherState.stored == p.states[index].stored { // so the files are all of an earlier copy
			return files, otherState.history, did
		}
	default:
		image := files[volume.ImageName]
		files, did = maps.Clone(other), "put back another "+volume.MetaName
		files[volume.ImageName] = image
	}
	return files, p.states[index].history, did
}

// outcome is how a damaged volume ended.
type outcome string

const (
	allRight   outcome = "right data"
	someEIO    outcome = "EIO, and right data elsewhere"
	passedTorn outcome = "changed data, in a block named as mended"
	salvaged   outcome = "refused, then salvaged"
	refused    outcome = "refused"
)

// try damages a state, and returns the outcome or the promise that was broken.
func (p *specimen) try() (outcome, error) {
	index := 1 + p.random.IntN(len(p.states)-1)
	files, want, did := p.spoil(index)
	killed := p.random.IntN(2) == 0
	did = fmt.Sprintf("%s: state %d, killed %t, %s", p.t.Name(), index, killed, did)
	defer time.AfterFunc(10*time.Minute, func() { panic("it hangs: " + did) }).Stop()
	p.lay(files, killed)
	result, err := p.judge(files, want)
	if err == nil && p.atomic && result == passedTorn {
		err = errors.New("damage passed for a tear on an atomic mount")
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", did, err)
	}
	return result, err
}

func (p *specimen) judge(files snapshot, want history) (outcome, error) {
	v, refusal := p.open(volume.Options{ReadOnly: p.random.IntN(3) == 0})
	if refusal == nil {
		findings, err := fsck.Check(v, false)
		result, broken := compare(v, want, findings)
		return result, errors.Join(err, broken, v.Close())
	}
	causes := `truncated|damaged|not a womfs|is missing|is older than|used apart|no volume record`
	if !regexp.MustCompile(`(?s)(` + causes + `).*; (restore|put back|check the path)`).MatchString(refusal.Error()) {
		return refused, fmt.Errorf("the refusal lacks a cause or a remedy: %w", refusal)
	}
	after := snap(p.t, p.dir)
	for name, file := range files {
		if ext := filepath.Ext(name); (ext == ".img" || ext == ".mem" || ext == ".sst") && after[name] != file {
			return refused, fmt.Errorf("the refusal changed %s: %w", name, refusal)
		}
	}
	if !strings.Contains(refusal.Error(), "--repair") {
		return refused, nil
	}
	v, err := p.open(volume.Options{Salvage: true})
	if err != nil {
		return salvaged, err
	}
	stamp, _ := v.Store().Stamp()
	findings, err := fsck.Check(v, true)
	err = errors.Join(err, v.Close())
	if err != nil {
		return salvaged, err
	}
	want, known := p.moments[stamp]
	if !known {
		want, known = p.moments[nand.Stamp{Number: stamp.Number}]
		if !known {
			return salvaged, fmt.Errorf("there was never a checkpoint %+v", stamp)
		}
	}
	v, err = p.open(volume.Options{ReadOnly: true})
	if err != nil {
		return salvaged, err
	}
	result, broken := compare(v, want, findings)
	left, err := volumetest.Problems(v, false)
	if result == passedTorn || len(left) > 0 {
		broken = fmt.Errorf("the salvage left %s, and %v", result, left)
	}
	return salvaged, errors.Join(broken, err, v.Close())
}

// compare reads every block. A block that gives EIO, or that recovery has changed, must be named in the findings.
func compare(v *volume.Volume, want history, findings []fsck.Finding) (outcome, error) {
	got, err := readTree(v)
	if err != nil {
		return "", err
	}
	lost, mended := map[fileBlock]bool{}, maps.Clone(got.unknown)
	for _, f := range findings {
		list, _, _ := strings.Cut(f.Text, ":")
		number, named := got.names[strings.TrimPrefix(f.Path, "/")]
		var blocks []int64
		for _, text := range regexp.MustCompile(`\d+`).FindAllString(list, -1) {
			block, _ := strconv.ParseInt(text, 10, 64)
			blocks = append(blocks, block)
		}
		for block := range int64(maxTestFile / volume.BlockSize) {
			switch {
			case !named || len(blocks) == 0:
			case strings.Contains(f.Text, "mended") && slices.Contains(blocks, block):
				mended[fileBlock{number, block}] = true
			case strings.Contains(f.Text, "EIO") && blocks[0] <= block && block <= blocks[len(blocks)-1]:
				lost[fileBlock{number, block}] = true
			}
		}
	}
	for block := range got.unknown {
		if !lost[block] {
			return "", fmt.Errorf("%+v gives EIO, and fsck says %v", block, findings)
		}
	}
	result := allRight
	if len(got.unknown) > 0 {
		result = someEIO
	}
	if want.explains(got) == nil {
		return result, nil
	}
	got.unknown = mended
	return passedTorn, want.explains(got)
}

func TestDamageGivesRightDataEIOOrARefusal(t *testing.T) {
	t.Setenv("TMPDIR", testkit.MemoryDir(t))
	seen := map[outcome]int{}
	for seed, s := range []setup{imbalanceOn16Levels(), womvOn10Levels(), womvOn10Levels().atomic(), imbalanceAsHotMode()} {
		p := newSpecimen(t, s, uint64(seed))
		for range map[bool]int{true: 10, false: 60}[testing.Short()] {
			result, err := p.try()
			testkit.Must(t, err)
			seen[result]++
		}
	}
	t.Log(seen)
	if !testing.Short() && seen[allRight]*seen[someEIO]*seen[salvaged]*seen[refused] == 0 {
		t.Error("the run did not reach what it is meant to test")
	}
}
