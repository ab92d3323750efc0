package topologies

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/tramsim/tram/internal/suggest"
	"github.com/tramsim/tram/internal/textfile"
)

const (
	maxName            = 255 // bytes, of a node or a host
	minSpeed, maxSpeed = 1e-6, 1e6
)

// Find returns the node with the given name or, failing that, number. A node
// whose name is a number answers only to that.
func (g *Graph) Find(name string) (int, error) {
	name = cleanName(name)
	if i, ok := g.byName[name]; ok {
		return i, nil
	}
	number, err := textfile.ParseInt(name)
	if i, ok := g.byName[strconv.FormatInt(number, 10)]; ok && err == nil {
		return i, nil
	}
	// Among nodes named 1 to 4, "0" is a mistake and not the first of them.
	if err != nil || number < 0 || number >= int64(g.Len()) || isNumber(g.Name(int(number))) {
		return 0, unknownNode(name, g.nodes)
	}
	return int(number), nil
}

func unknownNode(name string, nodes []node) error {
	names := make([]string, len(nodes))
	for i, nd := range nodes {
		names[i] = nd.name
	}
	if isNumber(name) && len(names) > 0 { // the nearest spelling of a number is no help
		return fmt.Errorf("no node %s among the %d from %q to %q", name, len(names), names[0], names[len(names)-1])
	}
	return suggest.Unknown("node", name, names)
}

// cleanName makes names that look alike equal: accents are composed, and each
// run of white space is one space.
func cleanName(name string) string {
	return norm.NFC.String(strings.Join(strings.Fields(name), " "))
}

// check keeps out what could not be printed on a line, written to XML or
// handed to ssh as plain text.
func (nd node) check() error {
	unprintable := func(r rune) bool { return unicode.IsControl(r) || r >= utf8.RuneError && r <= 0xFFFF }
	foreign := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("._-@:%[]", r)
	}
	switch {
	case nd.name == "":
		return errors.New("a node has an empty name")
	case len(nd.name) > maxName:
		return fmt.Errorf("node name %.20q... is longer than the limit of %d bytes", nd.name, maxName)
	case !utf8.ValidString(nd.name) || strings.ContainsFunc(nd.name, unprintable):
		return fmt.Errorf("node name %q holds a character that cannot be printed", nd.name)
	case len(nd.host) > maxName || strings.HasPrefix(nd.host, "-") || strings.ContainsFunc(nd.host, foreign):
		return fmt.Errorf("host %.60q of node %q is not a host name, an address or user@host", nd.host, nd.name)
	case nd.speed >= minSpeed && nd.speed <= maxSpeed:
		return nil
	}
	return fmt.Errorf("speed %v of node %q is not between 0.000001 and 1000000", nd.speed, nd.name)
}

// nameList names the first few of the given nodes, for a message.
func (g *Graph) nameList(nodes []int, separator string) string {
	const most = 8
	var names []string
	for _, i := range nodes[:min(len(nodes), most)] {
		names = append(names, strconv.Quote(g.Name(i)))
	}
	list := strings.Join(names, separator)
	if len(nodes) > most {
		list += fmt.Sprintf(" and %d more", len(nodes)-most)
	}
	return list
}
