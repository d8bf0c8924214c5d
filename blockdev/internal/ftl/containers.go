package ftl

// queue is a ring of erase block numbers, with room for each erase block once.
type queue struct {
	ring      []int32
	head, len int
	// erased counts the erase blocks at the front that idle work has found erased.
	erased int
}

// newQueue has room for the erase blocks of one die.
func newQueue(g Geometry) queue { return queue{ring: make([]int32, g.mostOnADie())} }

func (q *queue) push(block int) {
	q.ring[(q.head+q.len)%len(q.ring)] = int32(block)
	q.len++
}

func (q *queue) front() int { return int(q.ring[q.head]) }

func (q *queue) at(i int) int { return int(q.ring[(q.head+i)%len(q.ring)]) }

func (q *queue) pop() int {
	block := q.front()
	q.head, q.len = (q.head+1)%len(q.ring), q.len-1
	q.erased = max(q.erased-1, 0)
	return block
}

// list holds small numbers, up to the room that it was made with.
type list []int32

// push does without append, whose call to grow the slice would have every caller save its registers.
func (l *list) push(n int) {
	last := len(*l)
	*l = (*l)[:last+1]
	(*l)[last] = int32(n)
}

// set holds small numbers. It adds without allocating, and lists in time that
// grows with its members, not with the range of the numbers.
type set struct {
	has     []bool
	members list
}

func newSet(size int) set { return set{has: make([]bool, size), members: make(list, 0, size)} }

func (s *set) add(n int) {
	if !s.has[n] {
		s.has[n] = true
		s.members.push(n)
	}
}

// drain visits each member and empties the set.
func (s *set) drain(visit func(n int)) {
	for _, n := range s.members {
		s.has[n] = false
		visit(int(n))
	}
	s.members = s.members[:0]
}
