package node

import "time"

// SetAbandonAfter changes the patience with a deaf program until restore is called.
func SetAbandonAfter(d time.Duration) (restore func()) { return override(&abandonAfter, d) }

// SetJoinTimeout changes the patience with a silent worker until restore is called.
func SetJoinTimeout(d time.Duration) (restore func()) {
	return override(&joinTimeout, func(int) time.Duration { return d })
}

func override[T any](setting *T, v T) func() {
	old := *setting
	*setting = v
	return func() { *setting = old }
}

// CatchSuspension starts the one goroutine that is meant to outlive a run.
func CatchSuspension() { announceSuspension(new(watch))() }
