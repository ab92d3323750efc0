package torusnet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tramsim/tram/internal/suggest"
)

// Design describes a router, in the words of the command line. Whatever is left
// empty or zero gets a default that suits the rest and cannot deadlock.
type Design struct {
	Router  string // "output" or "input"
	Flow    string // "cut-through", "store-and-forward" or "wormhole"
	Routing string // "dor", "adaptive", "valiant" or "updown"
	Avoid   string // the deadlock rule: "bubble", "dateline" or "none"
	Arbiter string // "round-robin" or "oldest"
	VCs     int    // virtual channels on each link

	// These are for the input router only. A hop takes HopCycles + LinkCycles - 1.
	VCBuffer              int // flits in each virtual channel
	HopCycles, LinkCycles int

	// Route, if set, routes instead of Routing.
	Route Route
}

const (
	outputRouter, inputRouter             = "output", "input"
	cutThrough, storeAndForward, wormhole = "cut-through", "store-and-forward", "wormhole"
	dor, adaptive, valiant, updown        = "dor", "adaptive", "valiant", "updown"
	bubble, dateline, noRule              = "bubble", "dateline", "none"
	roundRobin, oldest                    = "round-robin", "oldest"
)

const (
	maxVCs       = 16
	maxVCBuffer  = 1 << 20
	maxHopCycles = 10_000
)

// isThesis reports whether, on a whole torus, this is the router that New builds.
func (d Design) isThesis() bool {
	is := func(word, usual string) bool { return word == "" || word == usual }
	return is(d.Router, outputRouter) && is(d.Flow, cutThrough) && is(d.Routing, dor) && is(d.Avoid, bubble) &&
		is(d.Arbiter, roundRobin) && d.VCs <= 1 && d.Route == nil
}

func oneOf(kind, word string, valid ...string) error {
	if word == "" || slices.Contains(valid, word) {
		return nil
	}
	return suggest.Unknown(kind, word, valid)
}

func within(name string, value, most int) error {
	if value < 0 || value > most {
		return fmt.Errorf("%s is %d; it must be from 1 to %d", name, value, most)
	}
	return nil
}

// complete fills in the defaults, but for those that depend on the packets, and
// refuses a combination that cannot work.
func (d Design) complete(f *fabric) (Design, error) {
	if err := cmp.Or(
		oneOf("router", d.Router, outputRouter, inputRouter), oneOf("flow", d.Flow, cutThrough, storeAndForward, wormhole),
		oneOf("routing", d.Routing, dor, adaptive, valiant, updown), oneOf("deadlock rule", d.Avoid, bubble, dateline, noRule),
		oneOf("arbiter", d.Arbiter, roundRobin, oldest), within("vcs", d.VCs, maxVCs), within("vc-buffer", d.VCBuffer, maxVCBuffer),
		within("hop-cycles", d.HopCycles, maxHopCycles), within("link-cycles", d.LinkCycles, maxHopCycles),
	); err != nil {
		return d, err
	}
	d.Router, d.Flow, d.Arbiter = cmp.Or(d.Router, outputRouter), cmp.Or(d.Flow, cutThrough), cmp.Or(d.Arbiter, roundRobin)
	if err := d.completeRouting(f); err != nil {
		return d, err
	}
	least, why := d.leastVCs()
	if d.VCs = cmp.Or(d.VCs, least); d.VCs < least {
		return d, fmt.Errorf("vcs is %d, but %s; it must be at least %d", d.VCs, why, least)
	}
	return d, nil
}

func (d *Design) completeRouting(f *fabric) error {
	switch {
	case d.Route != nil && d.Routing != "":
		return fmt.Errorf("routing is %s, but there is a Route function too", d.Routing)
	case d.Route != nil && d.Avoid == dateline:
		return errors.New("a Route function picks its own virtual channels, so the deadlock rule must be bubble or none")
	case d.Route == nil && f.grid:
		d.Routing = cmp.Or(d.Routing, dor)
	case d.Routing == dor:
		return errors.New("routing dor needs a mesh, torus or hypercube with all its links; use updown, adaptive or valiant")
	case d.Route == nil:
		d.Routing = cmp.Or(d.Routing, updown)
	}
	if d.needsTables(f) && f.routers > maxTableRouters {
		return fmt.Errorf("routing %s needs tables here, whose limit is %d routers; this network has %d", d.Routing, maxTableRouters, f.routers)
	}
	switch rings := f.hasRings() && d.Routing != updown; {
	case !rings && d.Avoid != noRule:
		d.Avoid = "" // both rules are about rings
	case d.Avoid == bubble && d.Flow == wormhole:
		return errors.New("the bubble rule counts whole packets, which wormhole flow does not keep together; use the dateline rule")
	case d.Avoid != "":
	case d.Flow != wormhole:
		d.Avoid = bubble
	case d.Route == nil:
		d.Avoid = dateline
	default:
		d.Avoid = noRule
	}
	return nil
}

func (d Design) needsTables(f *fabric) bool {
	return d.Route == nil && (d.Routing == updown || !f.grid)
}

// escapeVCs is the number of virtual channels that one ordered route needs.
func (d Design) escapeVCs() int {
	if d.Avoid == dateline {
		return 2
	}
	return 1
}

func (d Design) leastVCs() (least int, why string) {
	switch each := d.escapeVCs(); {
	case d.Avoid == noRule:
		return 1, ""
	case d.Routing == adaptive:
		return each + 1, fmt.Sprintf("adaptive routing needs one adaptive channel and %d to escape by", each)
	case d.Routing == valiant:
		return 2 * each, fmt.Sprintf("valiant routing needs %d for each of its two legs", each)
	default:
		return each, "the dateline rule needs two classes of channel"
	}
}

func (d *Design) completeBuffers(longest int) error {
	if d.Router == outputRouter {
		if d.Flow == wormhole {
			return errors.New("wormhole flow needs the input router, as the output router's queues hold whole packets")
		}
		if d.VCBuffer != 0 || d.HopCycles != 0 || d.LinkCycles != 0 {
			return errors.New("vc-buffer, hop-cycles and link-cycles belong to the input router; the output router has buffers, and 2 cycles a hop")
		}
		return nil
	}
	d.VCBuffer, d.HopCycles, d.LinkCycles = cmp.Or(d.VCBuffer, 4*longest), cmp.Or(d.HopCycles, 2), cmp.Or(d.LinkCycles, 1)
	switch {
	case d.Avoid == bubble && d.VCBuffer < 2*longest:
		return fmt.Errorf("vc-buffer is %d, but the bubble rule needs room for two of the longest packets: %d flits", d.VCBuffer, 2*longest)
	case d.Flow != wormhole && d.VCBuffer < longest:
		return fmt.Errorf("vc-buffer is %d, but %s flow needs room for the longest packet: %d flits", d.VCBuffer, d.Flow, longest)
	}
	return nil
}

// mayDeadlock reports whether nothing is known to keep the network moving.
func (d Design) mayDeadlock(f *fabric) bool {
	ordered := d.Routing == updown || d.Routing == dor && !f.hasRings()
	return d.Route != nil || d.Avoid == noRule && !ordered
}
