package job

import "time"

// Timeline is one LP's record of a run. Users see it as tram.Timeline, which
// describes it.
type Timeline struct {
	Start         int64 // Unix nanoseconds, by the clock of the LP's computer
	Whole, Detail []Sample
	Windows       []Window
	Peers         []int
}

// Sample is tram.Sample.
type Sample struct {
	Wall               time.Duration
	Clock              int64
	Waiting            time.Duration
	Rounds, RolledBack int64
}

// Window is tram.Window.
type Window struct {
	Round                int64
	Events, RemoteEvents int64
	Simulating           time.Duration
}
