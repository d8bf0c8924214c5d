package kernel

const (
	// GridSide is the side of the largest square of states that a byte can index.
	GridSide = 16
	// TableLength is the most entries that a table of a Grid holds.
	TableLength = 256
	// absent marks a state that a Grid does not hold.
	absent = 0xFF
)

// table maps bytes to bytes. AVX2 takes time for each 16 entries of its length.
type table struct {
	entries [TableLength]byte
	length  uint64
}

// Grid describes the states that one write can leave, where all lie in a square
// on the diagonal. State (x, y) has index (x-origin) + side × (y-origin).
// The assembly knows these offsets.
type Grid struct {
	value      table // the value of each state
	row        table // for each state, where its row of next starts
	next       table // the state that the following write leaves, by row and value
	multiples  [GridSide]byte
	origin     byte
	last       byte // the side, less one
	nextOrigin byte
	wide       bool
}

// NewGrid returns an empty grid for levels low to high, at most GridSide of
// them. With wide, a pair takes two bytes.
func NewGrid(low, high int, wide bool) *Grid {
	g, side := &Grid{origin: byte(low), last: byte(high - low), wide: wide}, high-low+1
	g.value.length, g.row.length = uint64(side*side), uint64(side*side)
	for i := range TableLength {
		g.value.entries[i], g.row.entries[i] = absent, absent
	}
	for y := range g.multiples {
		g.multiples[y] = byte(y * side)
	}
	return g
}

func (g *Grid) index(x, y int) int { return x - int(g.origin) + int(g.multiples[y-int(g.origin)]) }

// SetValue gives a state its value, which is below MaxAlphabet.
func (g *Grid) SetValue(x, y, value int) { g.value.entries[g.index(x, y)] = byte(value) }

// SetRow says where a state's row starts in what SetNext is given.
func (g *Grid) SetRow(x, y, start int) { g.row.entries[g.index(x, y)] = byte(start) }

// SetNext gives the rows of states that the following write leaves, a nibble a
// cell. Those of a wide grid count from origin. Until then, Follow takes no pairs.
func (g *Grid) SetNext(states []byte, origin int) {
	g.next.length, g.nextOrigin = uint64(copy(g.next.entries[:], states)), byte(origin)
}

// Follows reports whether the grid describes the following write.
func (g *Grid) Follows() bool { return g != nil && g.next.length > 0 }
