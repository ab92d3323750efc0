package job

import (
	"fmt"
	"strconv"

	"github.com/tramsim/tram/internal/host"
)

// Fault is a call of the model that failed.
type Fault struct {
	host.Moment
	Unit  int64 // ticks in the model's unit of time
	Cause string
}

// Earlier returns the fault that a sequential run would meet first. Either may be nil.
func Earlier(a, b *Fault) *Fault {
	if a == nil || b != nil && b.Compare(&a.Moment) < 0 {
		return b
	}
	return a
}

func (f *Fault) Error() string {
	when := strconv.FormatInt(f.Key.At, 10)
	if f.Unit > 1 {
		when = fmt.Sprintf("%.6g (tick %d)", float64(f.Key.At)/float64(f.Unit), f.Key.At)
	}
	in := map[host.Phase]string{host.Init: ", in Init", host.Unfinished: ", in Unfinished", host.Finish: ", in Finish"}[f.Phase]
	return fmt.Sprintf("entity %d at time %s%s: %s", f.Entity, when, in, f.Cause)
}
