package node

import (
	"fmt"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/internal/spin"
	"github.com/tramsim/tram/internal/wire"
)

// boot starts the nodes, tells each its surroundings and waits until all are wired.
func (m *monitor) boot() error {
	if err := m.launchAll(); err != nil {
		return err
	}
	patience := joinTimeout(m.Machine.Len())
	if m.scattered() {
		patience += m.Timeout + patience // for logging in
	}
	deadline, cancel := whileAwake(m.ctx, patience, fmt.Errorf("it did not call the monitor within %v", patience))
	defer cancel()
	bodies, err := m.gather(deadline, kindHello)
	if err != nil {
		return err
	}
	m.gate.close()

	s, err := m.survey(bodies)
	if err != nil {
		return err
	}
	body, err := msgpack.Marshal(s)
	if err != nil {
		return err
	}
	input := message{kind: kindInput}
	if m.Processes {
		input.body = m.Input
	}
	m.broadcast(message{kind: kindSetup, body: body}, input)
	_, err = m.gather(m.ctx, kindReady)
	return err
}

// survey makes the setup from what the nodes have said of themselves.
func (m *monitor) survey(bodies [][]byte) (s setup, err error) {
	hellos := make([]hello, len(bodies))
	for id, body := range bodies {
		h := &hellos[id]
		if err = wire.Unmarshal(body, h); err == nil {
			err = h.checkBuild()
		}
		if err != nil {
			return s, m.lose(id, fmt.Errorf("%w%s", err, m.where(id)))
		}
		if !m.scattered() {
			h.Pool, h.Cores = "", cores() // a worker sees only the share that it was given
		}
		s.Gates = append(s.Gates, h.Gate)
	}
	s.Cores, s.Spin = shares(hellos), make([]bool, len(hellos))
	for id, share := range s.Cores {
		// Nodes that share cores may poll only if they can take turns.
		s.Spin[id] = m.Processes && (share >= 1 || spin.CanOffer)
	}
	s.Machine, err = m.Machine.MarshalBinary()
	return s, err
}

// host returns where ssh is to start a node, or "" if it is not to.
func (m *monitor) host(id int) string {
	if !m.Processes || m.crew != nil {
		return ""
	}
	return m.Machine.Host(id)
}

// where is a phrase that names a node's host, if it has one.
func (m *monitor) where(id int) string {
	if m.host(id) == "" {
		return ""
	}
	return " (on host " + m.host(id) + ")"
}

func (m *monitor) anyHost(f func(host string) bool) bool {
	for id := range m.Machine.Len() {
		if f(m.host(id)) {
			return true
		}
	}
	return false
}

// scattered reports whether any node is started by something other than the monitor.
func (m *monitor) scattered() bool {
	return m.crew != nil || m.anyHost(func(host string) bool { return host != "" })
}

func (m *monitor) launchAll() (err error) {
	var r reach
	if m.crew != nil {
		r = m.crew.reach
	} else if r, err = findReach(m.anyHost(elsewhere) || m.pooled && m.Address != "", m.Address); err != nil {
		return err
	}
	key := newSecret()
	m.reach, m.key = r, key
	if m.gate, err = openGate(key, monitorID, r.listen); err != nil {
		return fmt.Errorf("the monitor cannot listen: %w", err)
	}
	n, procs := m.Machine.Len(), 0
	if !m.scattered() {
		procs = max(1, cores()/n)
	}
	logins := map[string]chan struct{}{}
	for id := 0; id < n && m.ctx.Err() == nil; id++ {
		t := ticket{Hosts: r.near(), Port: m.gate.port(), Node: id, Secret: key, Timeout: m.Timeout, Pooled: m.pooled}
		t.Open = r.listen == "" && slices.ContainsFunc(m.Machine.Neighbours(id), func(peer int) bool {
			return peer > id && (m.crew != nil || elsewhere(m.host(peer)))
		})
		var inst instance
		switch name, host := m.Machine.Name(id), m.host(id); {
		case !m.Processes:
			inst = launchResident(m.ctx, t, m.Config)
		case m.crew != nil && id > 0:
			inst = m.crew.hands[id].launch(t, name)
			m.watch.add(id, m.crew.hands[id].pulse)
		case host != "":
			if t.Hosts = r.hosts; logins[host] == nil {
				logins[host] = make(chan struct{}, loginsAtOnce)
			}
			inst, err = launchRemote(m.ctx, m.Cluster, t, name, host, logins[host])
		default:
			inst, err = launchProcess(t, name, procs)
		}
		if err != nil {
			return m.lose(id, fmt.Errorf("cannot start its worker process: %w", err))
		}
		m.instances = append(m.instances, inst)
		m.running.Go(func() { m.exits <- exit{node: id, err: inst.wait()} })
	}
	return nil
}

// welcome takes a node's control connection, or that for its beats.
func (m *monitor) welcome(g guest) {
	id, slots := g.id, m.controls
	if id >= pulseID {
		id, slots = id-pulseID, m.pulses
	}
	if id < 0 || id >= len(m.instances) || id >= len(slots) || slots[id] != nil {
		_ = g.conn.Close()
		return
	}
	c, inst := newControl(g.conn), m.instances[id]
	slots[id] = c
	if g.id >= pulseID {
		p := &pulse{control: c}
		m.watch.add(id, p)
		m.running.Go(func() { _, _ = p.next() }) // its end shows as silence, if as nothing else
		return
	}
	if r, ok := inst.(*remote); ok {
		r.arrive()
	}
	m.running.Go(func() { m.attend(id, c, inst) })
}
