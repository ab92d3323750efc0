//go:build !linux

package router

import "time"

// An alarm is as precise as the runtime's timers are on this system.
type alarm struct{}

func newAlarm() *alarm { return new(alarm) }

func (*alarm) wait(t time.Time, stop <-chan struct{}) bool { return sleepUntil(t, stop) }

func (*alarm) close() {}
