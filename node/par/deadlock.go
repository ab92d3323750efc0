package par

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A snapshot is the state of a node at a moment when none of its threads ran.
type snapshot struct {
	Waits   []wait
	Tallies []tally // a channel that is left out is open, with a balance of 0
	Ended   []int
}

// A wait is a blocked thread: in a Send, or in a Recv or Alt.
type wait struct {
	Process  int
	Sends    bool
	Channels []int
}

// A tally is what one node knows of a channel.
type tally struct {
	Channel int
	Balance int64 // sends completed here, less values taken here
	Closed  bool
}

// findDeadlock judges the latest snapshot of each node, by counting on each
// channel (Mattern, "Algorithms for distributed termination detection", 1987).
//
// The snapshots are from different moments, and may be out of date. Suppose that
// some thread wakes after its node's snapshot, and take the first. The operation
// that woke it began before the snapshot of its own node, or another thread would
// have woken earlier. So that snapshot shows it still waiting, or counted, or as a
// close. If no channel that is waited on shows any of the three, no thread wakes.
// Time plays no part in this, so neither does a slow link.
func (p *Program) findDeadlock(latest []*snapshot) *Deadlock {
	if slices.Contains(latest, nil) {
		return nil
	}
	type state struct {
		balance                    int64
		closed, sending, receiving bool
	}
	channels := make([]state, len(p.wires))
	ended := make([]bool, len(p.processes))
	var waits []wait
	for _, s := range latest {
		waits = append(waits, s.Waits...)
		for _, t := range s.Tallies {
			c := &channels[t.Channel]
			c.balance, c.closed = c.balance+t.Balance, c.closed || t.Closed
		}
		for _, id := range s.Ended {
			ended[id] = true
		}
	}
	for _, w := range waits {
		for _, id := range w.Channels {
			c := &channels[id]
			c.sending, c.receiving = c.sending || w.Sends, c.receiving || !w.Sends
			if c.closed || c.balance != 0 || c.sending && c.receiving {
				return nil
			}
		}
	}
	if len(waits) == 0 {
		return nil
	}
	return p.describe(waits, ended)
}

func (p *Program) describe(waits []wait, ended []bool) *Deadlock {
	slices.SortFunc(waits, func(a, b wait) int { return cmp.Or(a.Process-b.Process, slices.Compare(a.Channels, b.Channels)) })
	d := new(Deadlock)
	for _, w := range waits {
		proc := p.processes[w.Process]
		blocked := Wait{Process: proc.name, Node: p.machine.Name(proc.node), Sends: w.Sends}
		for _, id := range w.Channels {
			peer := p.wires[id].from
			if w.Sends {
				peer = p.wires[id].to
			}
			blocked.On = append(blocked.On, Peer{Channel: p.wires[id].name, Process: peer.name, Ended: ended[peer.id]})
		}
		d.Waits = append(d.Waits, blocked)
	}
	return d
}

// A Deadlock is the error of a run in which no process can ever go on.
type Deadlock struct {
	Waits []Wait // in the order in which the processes were declared
}

// A Wait is a blocked process, or a blocked branch of a Par within it.
type Wait struct {
	Process, Node string // names
	Sends         bool   // otherwise it receives
	On            []Peer // several in an Alt
}

// A Peer is the process at the other end of a channel.
type Peer struct {
	Channel, Process string // names
	Ended            bool   // its body has returned
}

// Error gives a line to each wait.
func (d *Deadlock) Error() string {
	lines := []string{"deadlock: every process is blocked"}
	for _, w := range d.Waits {
		verb, direction := "receive", "from"
		if w.Sends {
			verb, direction = "send", "to"
		}
		peers := make([]string, len(w.On))
		for i, peer := range w.On {
			peers[i] = fmt.Sprintf("on %q %s %s", peer.Channel, direction, peer.Process)
			if peer.Ended {
				peers[i] += " (which has ended)"
			}
		}
		lines = append(lines, fmt.Sprintf("  %s, on node %s, waits to %s %s", w.Process, w.Node, verb, strings.Join(peers, " or ")))
	}
	return strings.Join(lines, "\n")
}
