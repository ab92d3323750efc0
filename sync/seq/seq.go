// Package seq is the sequential kernel: one LP, on which every event is safe.
// It shares its calendar and its event loop with the parallel kernels, so a
// speed-up over it measures synchronization and nothing else.
//
// It exports nothing: choose it by name through package tram.
package seq

import "github.com/tramsim/tram/sync/internal/core"

func init() { core.Register("seq", core.Kernel{Drive: drive}) }

func drive(p *core.Process) { p.ExecuteAll(p.Until()) }
