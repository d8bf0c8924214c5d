package plan

import (
	"sync"

	"github.com/womfs/womfs/blockdev"
)

// builtCodes keeps each code that has been built. A code's tables are large, and a study has a plan for each of thousands of runs.
type builtCodes struct {
	mu  sync.Mutex
	all map[codeKey]builtCode
}

type codeKey struct {
	spec, update string
	levels       int
}

type builtCode struct {
	blockdev.Code
	err error
}

// newCode returns the same code to every plan with the same Names.
func (p *Plan) newCode(spec, update string, levels int) (blockdev.Code, error) {
	codes := p.names.built
	codes.mu.Lock()
	defer codes.mu.Unlock()
	key := codeKey{spec, update, levels}
	built, ok := codes.all[key]
	if !ok {
		built.Code, built.err = p.names.newCode(spec, update, levels)
		codes.all[key] = built
	}
	return built.Code, built.err
}

func newBuiltCodes() *builtCodes { return &builtCodes{all: map[codeKey]builtCode{}} }
