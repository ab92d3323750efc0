package topologies

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/tramsim/tram/internal/textfile"
)

// readEdges reads a table whose header names the two ends, or else bare lines
// of "u v [weight]".
func readEdges(d *draft, text []byte) error {
	defer d.noteStrayName()
	head := text[:min(len(text), 1<<14)]
	for _, ends := range [][]string{{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"node1", "node2"}} {
		if textfile.HasHeader(head, ends) {
			return readEdgeTable(d, text, ends)
		}
	}
	return readEdgeLines(d, text)
}

// noteStrayName points out a word among nodes that are mostly numbers. Any text
// makes a node, so a damaged cell would pass unseen.
func (d *draft) noteStrayName() {
	words := slices.DeleteFunc(slices.Clone(d.nodes), func(nd Node) bool { return isNumber(nd.Name) })
	if len(words) > 0 && 2*len(words) < len(d.nodes) {
		d.note(fmt.Sprintf("%q is a node, although most are numbers", words[0].Name))
	}
}

func readEdgeTable(d *draft, text []byte, ends []string) error {
	optional := []string{"delay", "rate"}
	return textfile.Table("", text, ends, optional, func(r textfile.Row) error {
		if !r.Has(0) || !r.Has(1) {
			return fmt.Errorf("a link needs both %s and %s", ends[0], ends[1])
		}
		if others := r.OtherColumns(); len(d.nodes) == 0 && len(others) > 0 {
			d.note(fmt.Sprintf("columns other than %s, %s, delay and rate are left out, such as %.40q", ends[0], ends[1], others[0]))
		}
		var l Link
		for i, key := range optional {
			if err := l.set(key, r.Text(2+i)); err != nil {
				return err
			}
		}
		return addEdge(d, respell(r.Name(0)), respell(r.Name(1)), l)
	})
}

// addEdge adds l between two nodes, and the nodes if they are new. Any text
// makes a new node, so the marks of a missing value must be kept out.
func addEdge(d *draft, a, b string, l Link) (err error) {
	for _, name := range []string{a, b} {
		if slices.Contains([]string{"-", "?", "n/a", "N/A", "NaN", "nan", "NULL"}, name) || textfile.IsErrorValue(name) {
			return fmt.Errorf("%q marks a missing value, not a node", name)
		}
	}
	if l.A, err = d.node(a); err != nil {
		return err
	}
	if l.B, err = d.node(b); err != nil {
		return err
	}
	return d.link(l)
}

// checkEdges reads back a list of links. It has no way to declare a node, so
// a few graphs and names cannot be told from mistakes.
func checkEdges(text []byte, g *Graph) error {
	if len(g.links) == 0 {
		return errors.New("it has no links")
	}
	d := newDraft()
	if err := readEdges(d, text); err != nil {
		return fmt.Errorf("it would not read back: %w", cmp.Or(errors.Unwrap(err), err)) // without the line of a file that is not written
	}
	for i, nd := range g.nodes {
		if _, ok := d.byName[nd.Name]; !ok && len(g.adjacent[i]) > 0 {
			return fmt.Errorf("the name %q would not read back", nd.Name)
		}
	}
	if len(d.links) != len(g.links) {
		return errors.New("one of its links would read back as a header")
	}
	return nil
}

// edgeSyntax matches a line whose columns are parted by spaces, and one parted
// by commas, semicolons or tabs, whose names may then hold spaces. The groups
// are the two ends and the weight, which NetworkX writes as a {dictionary}.
var edgeSyntax = sync.OnceValues(func() (spaced, delimited *regexp.Regexp) {
	const (
		quoted = `"(?:[^"]|"")*"`
		word   = `(` + quoted + `|[^\s,;"#]+)`
		phrase = `(` + quoted + `|[^\s,;"#](?:[^\t,;"#]*[^\s,;"#])?)`
		weight = `("?[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?"?|\{.*\})`
		mark   = ` *[,;\t]\s*`
		end    = `[\s,;]*(?:#.*)?$`
	)
	return regexp.MustCompile(`^` + word + `\s+(?:(?:--?|<?->)\s+)?` + word + `(?:\s+` + weight + `)?` + end),
		regexp.MustCompile(`^` + phrase + mark + phrase + `(?:` + mark + weight + `)?` + end)
})

const longestEdgeLine = 4 << 10

// An edgeLine is the names on one line of a bare edge list.
type edgeLine struct {
	line int
	a, b string
}

func readEdgeLines(d *draft, text []byte) error {
	var edges []edgeLine
	number := 0
	for line := range strings.Lines(string(text)) {
		number++
		line = strings.TrimSpace(line)
		if strings.Trim(line, ",;\t ") == "" || line[0] == '#' || line[0] == '%' || strings.HasPrefix(line, "//") {
			continue
		}
		if len(line) > longestEdgeLine {
			return errorAt(number, "the line is longer than the limit of %d KiB for a list of links", longestEdgeLine>>10)
		}
		match := matchEdge(line)
		if match == nil {
			return errorAt(number, `expected two nodes and perhaps a weight, as in "a b 1.5", but found %.60q`, line)
		}
		if match[3] != "" && match[3] != "{}" {
			d.note("edge weights are left out")
		}
		e := edgeLine{number, unquoteEdge(match[1]), unquoteEdge(match[2])}
		edges = append(edges, e)
		if err := cmp.Or(addEdge(d, e.a, e.b, Link{}), checkSize(1, len(edges)/2)); err != nil {
			return atLine(number, err)
		}
	}
	if len(edges) > 1 && isHeading(edges[0], edges[1:]) {
		return errorAt(edges[0].line, `this looks like a heading, not a link; start it with #, or put the header "source target" above a real link`)
	}
	if len(edges) > 1 && isApart(edges[0], edges[1:]) {
		d.note(fmt.Sprintf("line %d is read as a link, though no other line names its nodes; if it is a heading, start it with #", edges[0].line))
	}
	return nil
}

func matchEdge(line string) []string {
	spaced, delimited := edgeSyntax()
	bySpaces := spaced.FindStringSubmatch(line)
	if bySpaces != nil && (!strings.Contains(line, "\t") || isNumber(bySpaces[1]) && isNumber(bySpaces[2])) {
		return bySpaces
	}
	if byMarks := delimited.FindStringSubmatch(line); byMarks != nil {
		return byMarks
	}
	return bySpaces
}

func unquoteEdge(word string) string {
	if word[0] == '"' {
		word = strings.ReplaceAll(word[1:len(word)-1], `""`, `"`)
	}
	return respell(word)
}

// isHeading recognises a first line that would otherwise be taken for a link:
// two words above nothing but numbers, or the counts of nodes and links.
func isHeading(first edgeLine, rest []edgeLine) bool {
	nodes, highest := map[int]bool{}, 0
	for _, e := range rest {
		a, aOK := wholeNumber(e.a)
		b, bOK := wholeNumber(e.b)
		if !aOK || !bOK {
			return false
		}
		nodes[a], nodes[b], highest = true, true, max(highest, a, b)
	}
	if !isNumber(first.a) && !isNumber(first.b) {
		return true
	}
	return first.a == strconv.Itoa(len(nodes)) && first.b == strconv.Itoa(len(rest)) && highest <= len(nodes)
}

// isApart is true of a heading above names, but also of a real link that meets no other.
func isApart(first edgeLine, rest []edgeLine) bool {
	return !isNumber(first.a) && !slices.ContainsFunc(rest, func(e edgeLine) bool {
		return e.a == first.a || e.a == first.b || e.b == first.a || e.b == first.b
	})
}

func writeEdges(out *bytes.Buffer, g *Graph) {
	quote := func(name string) string {
		if isPlainWord(name) {
			return name
		}
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	for _, l := range g.links {
		fmt.Fprintf(out, "%s %s\n", quote(g.Name(l.A)), quote(g.Name(l.B)))
	}
}

func writeCSV(out *bytes.Buffer, g *Graph) {
	columns := []string{"source", "target"}
	if g.details()&timings != 0 {
		columns = append(columns, "delay", "rate")
	}
	out.WriteString(strings.Join(columns, ",") + "\n")
	for _, l := range g.links {
		cells := make([]string, len(columns))
		cells[0], cells[1] = textfile.Cell(g.Name(l.A)), textfile.Cell(g.Name(l.B))
		for _, a := range l.attributes() {
			cells[slices.Index(columns, a.key)] = a.value
		}
		out.WriteString(strings.Join(cells, ",") + "\n")
	}
}
