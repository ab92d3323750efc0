package engine

import "github.com/tramsim/tram/sync/lease"

// Master holds a run under the lease kernel.
type Master = lease.Master

// Worker runs its leases.
type Worker = lease.Worker

// Master returns the master of a run under the lease kernel. It reports to the
// monitor directly, in place of Input, Work and Receive.
func (m *Monitor) Master(send func(worker int, msg []byte)) (*Master, error) {
	return lease.NewMaster(m.model, m.plan, m.take, send)
}

// NewWorker takes what Master.Input returned.
func NewWorker(model *Model, input []byte) (*Worker, error) { return lease.NewWorker(model, input) }
