package tally

import (
	"hash/crc32"

	"github.com/tramsim/tram/internal/blame"
)

// A Handle names something that a plan declares. Its low half is the position, from 1.
// Its high half is a hash of the name, so that one from another plan is refused rather
// than taken for whatever has its position here. It is the same in every process.
type Handle uint64

func newHandle(index int, name string) Handle {
	return Handle(crc32.ChecksumIEEE([]byte(name)))<<32 | Handle(index+1)
}

// Index is the position from 0.
func (h Handle) Index() int { return int(uint32(h)) - 1 }

// Undeclared is the panic of a handle that did not come from the model's ledger.
const Undeclared blame.Misuse = "it used a counter, histogram or output that was not declared in the model's Ledger"

// In returns the handle's index, and panics unless it is one of those declared.
func (h Handle) In(declared []Handle) int {
	i := h.Index()
	if uint(i) >= uint(len(declared)) || declared[i] != h {
		panic(Undeclared)
	}
	return i
}

// Handles lists all those of a plan.
type Handles struct{ Counters, Histograms, Outputs []Handle }

func handlesOf(names []string) (all []Handle) {
	for i, name := range names {
		all = append(all, newHandle(i, name))
	}
	return all
}

// Handles returns those that have been declared.
func (p *Plan) Handles() Handles {
	return Handles{handlesOf(p.counters), handlesOf(p.histograms), handlesOf(p.Shapes())}
}
