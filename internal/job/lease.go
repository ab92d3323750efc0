package job

import "time"

// Leasing is the master's account of a run under the lease kernel. Users see it as
// tram.Leasing, which describes it.
type Leasing struct {
	Issued, CacheHits, Reissued, Late int64
	Workers                           []Shift
}

// Shift is tram.Shift.
type Shift struct {
	Name           string
	Lost           bool
	Leases, Events int64

	Idle, Fetch, Simulate, Return time.Duration
}
