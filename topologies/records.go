package topologies

import (
	"cmp"
	"fmt"
	"slices"
)

// A record is a node or an edge of GML or GraphML. Both name nodes by an id,
// may label them, and may list an edge before its nodes.
type record struct {
	line   int
	fields []field
}

type field struct {
	attribute
	line int
}

// recordKeys are the fields that mean something to us. No others are kept.
var recordKeys = []string{"id", "source", "target", "label", "name", "host", "speed", "delay", "rate"}

func (r *record) add(line int, key, value string) error {
	if !slices.Contains(recordKeys, key) {
		return nil
	}
	if r.get(key) != "" {
		return errorAt(line, "%s is given twice", key)
	}
	if value = cleanName(value); value != "" {
		r.fields = append(r.fields, field{attribute{key, value}, line})
	}
	return nil
}

func (r *record) get(key string) string {
	for _, f := range r.fields {
		if f.key == key {
			return f.value
		}
	}
	return ""
}

func (r *record) label() string { return cmp.Or(r.get("label"), r.get("name"), r.get("id")) }

// records gathers the nodes and edges of one file.
type records struct{ nodes, edges []record }

func (rs *records) add(kind string, r record) error {
	if kind == "node" {
		rs.nodes = append(rs.nodes, r)
	} else {
		rs.edges = append(rs.edges, r)
	}
	// A directed file lists each link twice.
	return atLine(r.line, checkSize(max(1, len(rs.nodes)), len(rs.edges)/2))
}

func (rs *records) fill(d *draft) error {
	uses := map[string]int{}
	for _, r := range rs.nodes {
		uses[r.label()]++
	}
	byID := map[string]int{}
	for next, r := range rs.nodes {
		id, name := r.get("id"), r.label()
		if id == "" {
			return errorAt(r.line, "a node has no id")
		}
		if _, taken := byID[id]; taken {
			return errorAt(r.line, "two nodes have the id %.40q", id)
		}
		if uses[name] > 1 {
			name = fmt.Sprintf("%s (%s)", name, id)
			d.note("nodes that share a label have their id added to their name")
		}
		i, err := d.node(name)
		if err != nil {
			return atLine(r.line, err)
		}
		if i != next {
			return errorAt(r.line, "two nodes are named %q", name)
		}
		byID[id] = i
		for _, f := range r.fields {
			if err := d.nodes[i].set(f.key, f.value); err != nil {
				return atLine(f.line, err)
			}
		}
	}
	for _, r := range rs.edges {
		l, err := r.link(byID)
		if err != nil {
			return err
		}
		if err := d.link(l); err != nil {
			return atLine(r.line, err)
		}
	}
	return nil
}

func (r *record) link(byID map[string]int) (Link, error) {
	var ends [2]int
	for i, key := range []string{"source", "target"} {
		id := r.get(key)
		if id == "" {
			return Link{}, errorAt(r.line, "an edge has no %s", key)
		}
		var known bool
		if ends[i], known = byID[id]; !known {
			return Link{}, errorAt(r.line, "the edge's %s %.40q is not the id of any node", key, id)
		}
	}
	l := Link{A: ends[0], B: ends[1]}
	for _, f := range r.fields {
		if err := l.set(f.key, f.value); err != nil {
			return Link{}, atLine(f.line, err)
		}
	}
	return l, nil
}
