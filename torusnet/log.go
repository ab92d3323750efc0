package torusnet

import (
	"io"
	"strconv"

	"github.com/tramsim/tram/sim"
)

// Fate is what became of a packet.
type Fate string

// The fates of a packet.
const (
	Delivered Fate = "delivered"
	Rejected  Fate = "rejected"
	InFlight  Fate = "in_flight"
)

// Entry is a packet in the log. Without a trace, IDs follow the order of creation.
type Entry struct {
	ID        int64
	Src, Dst  sim.ID
	Flits     int
	Created   sim.Time
	Delivered sim.Time // only if Fate is Delivered
	Hops      int      // links that its header has crossed
	Fate      Fate
}

// CSVLog writes the header of a packet log, and returns a Config.Log that writes
// its rows. Give it a buffered writer.
func CSVLog(w io.Writer) (func(Entry) error, error) {
	_, err := io.WriteString(w, "id,src,dst,flits,created,delivered,hops,fate\n")
	var row []byte
	return func(e Entry) error {
		row = row[:0]
		for _, v := range []int64{e.ID, int64(e.Src), int64(e.Dst), int64(e.Flits), int64(e.Created)} {
			row = append(strconv.AppendInt(row, v, 10), ',')
		}
		if e.Fate == Delivered {
			row = strconv.AppendInt(row, int64(e.Delivered), 10)
		}
		row = append(strconv.AppendInt(append(row, ','), int64(e.Hops), 10), ',')
		row = append(append(row, e.Fate...), '\n')
		_, err := w.Write(row)
		return err
	}, err
}

// A note is what a router emits for the log.
type note struct {
	packet Packet
	number int64 // the packet's ID, or if delivered or stranded, its hops
	what   uint8
}

const (
	accepted = iota
	rejected
	delivered
	stranded // found in flight at the end
	unborn   // a row of the trace that the run did not reach
)

// nextID stands for the ID after the last.
const nextID = -1

// logger pairs each packet's notes and passes the entries on by ID. It holds only
// those behind a packet that is still on its way.
type logger struct {
	geometry *geometry
	write    func(Entry) error
	flying   map[Packet]Entry
	ready    map[int64]Entry // an empty Fate marks an unborn packet
	born     int64
	written  int64
}

func newLogger(g *geometry, write func(Entry) error) *logger {
	return &logger{geometry: g, write: write, flying: map[Packet]Entry{}, ready: map[int64]Entry{}}
}

func (l *logger) take(at sim.Time, _ sim.ID, n note) error {
	p, e := n.packet, Entry{ID: n.number}
	switch n.what {
	case accepted, rejected:
		e = Entry{ID: n.number, Src: p.source(), Dst: l.geometry.idOf(p.goal()), Flits: int(p.flits()), Created: at, Fate: Rejected}
		if e.ID == nextID {
			e.ID = l.born
		}
		if l.born++; n.what == accepted {
			l.flying[p] = e
			return nil
		}
	case delivered, stranded:
		e = l.flying[p]
		delete(l.flying, p)
		if e.Hops, e.Fate = int(n.number), InFlight; n.what == delivered {
			e.Delivered, e.Fate = at, Delivered
		}
	}
	l.ready[e.ID] = e
	for e, ok := l.ready[l.written]; ok; e, ok = l.ready[l.written] {
		delete(l.ready, l.written)
		if l.written++; e.Fate != "" {
			if err := l.write(e); err != nil {
				return err
			}
		}
	}
	return nil
}
