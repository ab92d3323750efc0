package topologies

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tramsim/tram/internal/limits"
	"github.com/tramsim/tram/internal/suggest"
	"github.com/tramsim/tram/internal/textfile"
	"github.com/tramsim/tram/internal/topoformat"
)

// A format is one way to write a graph in a file.
type format struct {
	name string
	// signature matches a file of this format whose name does not tell.
	signature string
	// read returns errors made by atLine wherever a line is to blame.
	read func(d *draft, text []byte) error
	// write must escape names, and may drop only what drops says.
	write func(out *bytes.Buffer, g *Graph)
	drops detail
}

// Signatures are tried in this order. An edge list has none, and comes last.
var formats = []format{
	{"graphml", `\A\s*<`, readGraphML, writeGraphML, routes},
	{"dot", `(?im)(^|\*/)\s*(strict\s+)?(di)?graph(\s+("[^"]*"|[^\s"{\[]+))?\s*\{`, readDOT, writeDOT, routes},
	{"gml", `(?im)^\s*graph\s*\[`, readGML, writeGML, routes},
	{"yaml", `(?im)\A\s*\{|^\s*(format|nodes|links)\s*:`, readYAML, writeYAML, 0},
	{"anynet", `(?im)^\s*(router|node)\s+\d+\s+(router|node)\s`, readAnynet, writeAnynet, routes | hosts | speeds | timings | names},
	{"csv", "", readEdges, writeCSV, routes | hosts | speeds | loners | order},
	{"edgelist", "", readEdges, writeEdges, routes | hosts | speeds | timings | loners | order},
}

// Formats lists the file formats that are read and written.
func Formats() []string {
	list := make([]string, len(formats))
	for i, f := range formats {
		list[i] = f.name
	}
	return list
}

// findFormat takes a name, or an extension with or without its dot.
func findFormat(word string) (format, bool) {
	name, _ := topoformat.Find(word)
	i := slices.IndexFunc(formats, func(f format) bool { return f.name == name })
	if i < 0 {
		return format{}, false
	}
	return formats[i], true
}

func detectFormat(path string, text []byte) format {
	if f, ok := findFormat(filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))); ok {
		return f
	}
	head := text[:min(len(text), 1<<16)]
	for _, f := range formats {
		if f.signature != "" && regexp.MustCompile(f.signature).Match(head) {
			return f
		}
	}
	return formats[len(formats)-1]
}

func readFile(path string) (*Graph, error) {
	text, err := textfile.ReadAtMost(path, limits.FileSize)
	if err != nil {
		return nil, err
	}
	return readText(textfile.Name(path), text)
}

// Decode reads a topology file that is already in memory. The name stands in
// messages, and its extension or else the content tells the format.
func Decode(name string, data []byte) (*Graph, error) {
	text, err := textfile.Decode(data, limits.FileSize)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return readText(name, text)
}

func readText(name string, text []byte) (*Graph, error) {
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, fmt.Errorf("%s: the file is empty", name)
	}
	text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" ")) // as pasted from a web page
	d := newDraft()
	err := detectFormat(name, text).read(d, text)
	var g *Graph
	if err == nil {
		g, err = d.finish(name)
	}
	if located, ok := errors.AsType[*textfile.LineError](err); ok {
		located.Name = name
		return nil, located
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return g, nil
}

// Notes lists what the graph's file held that the graph leaves out, such as
// repeated links or edge weights, and names that look like typing slips.
func (g *Graph) Notes() []string { return slices.Clone(g.orEmpty().notes) }

// Write writes the graph in one of the [Formats]. It returns what the format
// could not hold, such as "hosts". If that is nothing, reading the output gives
// the same nodes, links and explicit routes, unless it is over the limits on a file.
func (g *Graph) Write(w io.Writer, format string) (dropped []string, err error) {
	f, ok := findFormat(format)
	if !ok {
		return nil, suggest.Unknown("topology format", format, Formats())
	}
	if g.Len() == 0 {
		return nil, errNoNodes
	}
	var out bytes.Buffer
	f.write(&out, g)
	if f.drops&loners != 0 {
		if err := checkEdges(out.Bytes(), g); err != nil {
			return nil, fmt.Errorf("%s cannot be written as %s: %w", g, f.name, err)
		}
	}
	if _, err := out.WriteTo(w); err != nil {
		return nil, err
	}
	lost := g.details() & f.drops
	if g.namedByNumbers() && !slices.IsSortedFunc(g.nodes, compareNumerals) {
		lost |= order // every reader sorts such nodes
	}
	for i, name := range detailNames {
		if lost&(1<<i) != 0 {
			dropped = append(dropped, name)
		}
	}
	return dropped, nil
}

// A detail is a set of things that only some formats can hold.
type detail uint

const (
	names detail = 1 << iota
	order
	loners
	hosts
	speeds
	timings
	routes
)

var detailNames = []string{
	"node names", "the order of the nodes", "nodes without links", "hosts", "speeds", "link delays and rates", "explicit routes",
}

// details returns those that the graph has.
func (g *Graph) details() detail {
	var has detail
	mark := func(d detail, present bool) {
		if present {
			has |= d
		}
	}
	mark(routes, len(g.routes) > 0)
	mark(names, !g.namedByNumbers())
	for i, nd := range g.nodes {
		mark(hosts, nd.Host != "")
		mark(speeds, nd.Speed != 1)
		mark(loners, len(g.adjacent[i]) == 0)
	}
	met := 0 // a list of links numbers named nodes as it meets them
	for _, l := range g.links {
		mark(timings, l.Delay != 0 || l.Rate != 0)
		for _, end := range []int{l.A, l.B} {
			mark(order, end > met && has&names != 0)
			met = max(met, end+1)
		}
	}
	return has
}

// compareNumerals orders nodes that are named by numbers.
func compareNumerals(a, b Node) int {
	return cmp.Or(len(a.Name)-len(b.Name), strings.Compare(a.Name, b.Name))
}

func (g *Graph) namedByNumbers() bool {
	return !slices.ContainsFunc(g.nodes, func(nd Node) bool {
		_, ok := wholeNumber(nd.Name)
		return !ok
	})
}
