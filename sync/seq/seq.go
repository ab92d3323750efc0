// Package seq is the sequential kernel: one LP, on which every event is safe.
// It shares its calendar and its event loop with the parallel kernels, so a
// speed-up over it measures synchronization and nothing else.
//
// Choose it by name through package tram.
package seq

import "github.com/tramsim/tram/sync/internal/core"

// Run drives the LP.
func Run(p *core.Process) { p.ExecuteAll(p.Until()) }
