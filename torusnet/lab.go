package torusnet

// This file puts the model of any design together, and holds what both routers
// share: the line of waiting lanes, and the choice of an output lane.

import (
	"fmt"
	"slices"

	"github.com/tramsim/tram/sim"
)

type labContext = sim.Context[Message]

// maxLanes bounds the memory of a network, at a few GiB.
const maxLanes = 1 << 25

// lab is what all stations share, and never change.
type lab struct {
	*fabric
	rules
	traffic *traffic

	input, wormhole, storeAndForward, oldestFirst bool

	express   bool // passThrough applies
	hasChoice bool // and a packet that goes straight on may change its lane

	room        int32    // of a lane: flits in the input router, packets in the output router
	charge      uint16   // the room that a packet takes, if that is not its length
	hop, link   sim.Time // the cycles that a header takes to the next router, and a credit back
	injectQueue int32
	portKinds   uint8 // see kind

	warmup   sim.Time
	meters   labMeters
	log      *sim.Output[note]
	hopLog   *sim.Output[hopNote]
	usage    *sim.Output[usageNote]
	watchman *watchman // nil if the design cannot deadlock
}

// An event's kind is its priority, so the kernel runs the steps of a cycle in
// order. First come releases or the wake-up, then arrivals, each with a kind for
// every port of a grid. Other graphs need just one, as the kernel takes senders in
// the order of their IDs, and so of the ports. Then come these.
const (
	offerKind = iota
	generateKind
	deliverKind
	creditKind
	patrolKind
	probeKind
	echoKind
	haltKind
)

func (n *lab) kind(k uint8) uint8 { return 2*n.portKinds + k }

func (n *lab) releaseKind(port uint16) uint8 { return uint8(min(port, uint16(n.portKinds-1))) }
func (n *lab) arrivalKind(port uint16) uint8 { return n.portKinds + n.releaseKind(port) }

// NewLab builds the model of any network. Given a Config that New takes too, it
// moves every packet as New does, more slowly, and reports more figures.
func NewLab(c Config) (model sim.Model[Station, Message], err error) {
	p, err := c.plan()
	if err != nil {
		return model, err
	}
	d, f, ledger := p.design, p.fabric, new(sim.Ledger)
	n := &lab{
		fabric: f, traffic: p.traffic, input: d.Router == inputRouter, wormhole: d.Flow == wormhole,
		storeAndForward: d.Flow == storeAndForward, oldestFirst: d.Arbiter == oldest,
		room: int32(c.Buffers), charge: 1, hop: 2, link: 1, injectQueue: int32(c.InjectQueue), portKinds: 1,
		warmup: c.Warmup, meters: newLabMeters(ledger),
	}
	if f.grid {
		n.portKinds = f.ports
	}
	if n.input {
		n.room, n.charge, n.hop, n.link = int32(d.VCBuffer), 0, sim.Time(d.HopCycles+d.LinkCycles-1), sim.Time(d.LinkCycles)
		if d.Avoid == bubble {
			n.charge = uint16(p.traffic.longest) // or short packets could break the bubble into useless pieces
		}
	}
	if lanes := f.outputs() * d.VCs; lanes > maxLanes {
		return model, fmt.Errorf("the network has %d virtual channels in all; the limit is %d", lanes, maxLanes)
	}
	n.rules = newRules(d, f)
	n.express = n.input && d.Routing == dor && !n.storeAndForward && c.HopLog == nil
	n.hasChoice = d.VCs > d.escapeVCs() || n.dateline && f.wraps != 1<<len(f.sides)-1
	if err := n.connect(c, ledger); err != nil {
		return model, err
	}
	model = sim.Model[Station, Message]{
		Entities: f.routers, Shape: slices.Clone(f.sides), Links: n.links, Ledger: ledger,
		Init: n.init, Handle: n.handler(), Unfinished: n.unfinished, Finish: n.finish, Report: n.report,
	}
	if d.mayDeadlock(f) {
		n.watchman = newWatchman(n, ledger)
		model.Ending = n.watchman.ending
	}
	return model, nil
}

// connect declares the outputs.
func (n *lab) connect(c Config, ledger *sim.Ledger) error {
	if (c.Log != nil || c.HopLog != nil) && c.Trace != nil && c.InjectQueue == 0 && n.traffic.trace.exceedsSerials() {
		return fmt.Errorf("a log cannot tell apart more than %d packets that one router accepts in one cycle", serials)
	}
	if c.Log != nil {
		out := sim.NewOutput(ledger, newLogger(&n.geometry, c.Log).take)
		n.log = &out
	}
	if c.HopLog != nil {
		follower, err := newFollower(c)
		if err != nil {
			return err
		}
		out := sim.NewOutput(ledger, follower.take)
		n.hopLog = &out
	}
	if c.Usage != nil {
		out := sim.NewOutput(ledger, (&surveyor{lab: n, write: c.Usage}).take)
		n.usage = &out
	}
	return nil
}

func (n *lab) links(id sim.ID) (links []sim.Link) {
	for _, to := range n.neighbours(id) {
		if to != nowhere {
			links = append(links, sim.Link{To: to, Lookahead: n.link})
		}
	}
	return links
}

func (n *lab) init(c *labContext, r *Station) {
	beyond := n.neighbours(c.Self())
	r.place, r.line = n.placeOf(c.Self()), noLane
	r.ports, r.lanes, r.slots = make([]port, len(beyond)+1), make([]lane, len(beyond)*int(n.vcs)+1), make([]slot, 1, 4)
	for i, to := range beyond {
		from, peer := to, i
		if n.grid {
			from = beyond[i^1]
		} else {
			peer, _ = slices.BinarySearch(n.adjacent[to], int(c.Self()))
		}
		r.ports[i] = port{to: int32(to), from: int32(from), peer: uint16(peer) * n.vcs}
	}
	r.ports[len(beyond)] = port{to: int32(nowhere), from: int32(nowhere)}
	for i := range r.lanes {
		r.lanes[i] = lane{port: uint16(i) / n.vcs, credits: n.room}
	}
	r.source.front = n.traffic.start(c.Self(), *c.Rand())
	n.bookPackets(c, r)
}

// handler returns a closure, for the same reason as network.handler.
//
//go:noinline
func (n *lab) handler() func(*labContext, *Station, Message) {
	return func(c *labContext, r *Station, m Message) {
		switch kind := c.Priority(); {
		case r.halted:
			n.unfinished(c, r, m)
		case kind < n.portKinds && n.input:
			n.arbitrate(c, r)
		case kind < n.portKinds:
			n.release(c, r, m.lane())
		case kind < 2*n.portKinds:
			if !n.express || !n.passThrough(c, r, m) {
				n.arrive(c, r, m)
			}
		case kind == n.kind(creditKind):
			n.credit(c, r, m)
		case kind == n.kind(offerKind):
			n.offer(c, r, n.dequeue(c, r))
		case kind == n.kind(generateKind):
			n.generate(c, r)
		case kind == n.kind(deliverKind):
			n.noteDelivered(c, m)
		default:
			n.watchman.handle(c, r, m)
		}
	}
}

// across is the number that a lane has at the far end of its link.
func (n *lab) across(r *Station, lane uint16) uint16 {
	port := r.lanes[lane].port
	return r.ports[port].peer + lane - port*n.vcs
}

// arrive takes in a burst from a link.
func (n *lab) arrive(c *labContext, r *Station, m Message) {
	in := m.lane()
	l := &r.lanes[in]
	if m.isBody() {
		r.slots[l.buffer.tail].flits += m.count()
	} else {
		if m.wire += oneHop; r.place == m.via() {
			m.wire |= secondLegFlag
		}
		r.push(&l.buffer, m, m.count())
		if n.hopLog != nil {
			n.noteHop(c, r, m, arrivedStep, in)
		}
	}
	if !l.inLine {
		n.present(c, r, in)
	}
	if n.input {
		l.gauge.add(int32(m.count()), c.Now(), n.warmup)
	}
}

// present gives a lane that had nothing to send its first try. The lanes in the
// line have had theirs, so it can take only what they cannot use.
func (n *lab) present(c *labContext, r *Station, in uint16) {
	l := &r.lanes[in]
	l.since, l.probes = c.Now(), 0
	if n.try(c, r, in); r.canSend(l) {
		n.join(c, r, in)
	}
}

// try grants the front of a lane if it can, and reports whether it did.
func (n *lab) try(c *labContext, r *Station, in uint16) bool {
	if n.input {
		return n.forward(c, r, in)
	}
	return n.enqueue(c, r, in)
}

// arbitrate gives each lane in the line a try.
func (n *lab) arbitrate(c *labContext, r *Station) {
	for link := &r.line; *link != noLane; {
		in := *link
		l := &r.lanes[in]
		if !n.try(c, r, in) {
			link = &l.next
			continue
		}
		*link, l.inLine, l.since, l.probes = l.next, false, c.Now(), 0
		if r.canSend(l) {
			n.join(c, r, in)
		}
	}
}

// join puts a lane at the end of the line, or in the order of the packets' ages.
func (n *lab) join(c *labContext, r *Station, in uint16) {
	created := func(i uint16) sim.Time { return r.first(&r.lanes[i]).message.packet.created(c.Now()) }
	link := &r.line
	for *link != noLane && (!n.oldestFirst || created(*link) <= created(in)) {
		link = &r.lanes[*link].next
	}
	l := &r.lanes[in]
	l.next, l.inLine, *link = *link, true, in
	if n.watchman != nil {
		n.watchman.bookPatrol(c, r)
	}
}

// cost is the room that a packet takes in a lane, unless the flow is wormhole.
func (n *lab) cost(m *Message) uint16 {
	if n.charge != 0 {
		return n.charge
	}
	return uint16(m.packet.flits())
}

// need is the room that a header must find in an output lane.
func (n *lab) need(o option, in, out uint16, m *Message) int32 {
	switch {
	case n.wormhole && o.kind == adaptiveOption:
		// A header stuck behind another packet could not escape, so its packet must not
		// be left holding the lanes behind it.
		return min(int32(m.packet.flits()), n.room)
	case n.wormhole:
		return 1
	case o.bubble && in != out:
		return 2 * int32(n.cost(m))
	}
	return int32(n.cost(m))
}

// choose returns the output lane for a header: of those that it may take now, the
// first with the most room. If there is none, it sees to a wake-up.
func (n *lab) choose(c *labContext, r *Station, in uint16, m *Message) (out uint16, ok bool) {
	var space [6]option
	most, later := int32(0), sim.Never
	for _, o := range n.options(space[:0], c.Self(), r, in, m) {
		if o.kind == escapeOption && (ok || later != sim.Never) {
			break
		}
		p, base := &r.ports[o.port], o.port*n.vcs
		for i := base + uint16(o.first); i < base+uint16(o.end); i++ {
			switch l := &r.lanes[i]; {
			case l.taken || l.credits < n.need(o, in, i, m):
				p.wanted = true
			case n.input && p.outFree > c.Now():
				later = min(later, p.outFree)
			case l.credits > most:
				out, most, ok = i, l.credits, true
			}
		}
	}
	if !ok && later != sim.Never {
		n.wake(c, r, later)
	}
	return out, ok
}

// isHome reports whether a packet has reached the end of its route.
func (r *Station) isHome(m *Message) bool {
	return m.packet.goal() == r.place && m.wire&secondLegFlag != 0
}

// occupy gives a port's output so many flits from some cycle on.
func (n *lab) occupy(p *port, start, flits sim.Time) {
	p.outFree = start + flits
	p.flits += int64(max(p.outFree-max(start, n.warmup), 0))
}
