package server

import "sync"

// handles holds a value for each open file or directory that needs one.
type handles[T []byte | uint64] struct {
	mu     sync.Mutex
	values map[uint64]T
	last   uint64
}

func (h *handles[T]) open() uint64 {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.last++
	return h.last
}

func (h *handles[T]) set(handle uint64, value T) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.values == nil {
		h.values = map[uint64]T{}
	}
	h.values[handle] = value
}

func (h *handles[T]) get(handle uint64) (value T, ok bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	value, ok = h.values[handle]
	return value, ok
}

func (h *handles[T]) release(handle uint64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.values, handle)
}
