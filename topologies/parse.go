package topologies

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tramsim/tram/internal/suggest"
	"github.com/tramsim/tram/internal/textfile"
)

// A generator makes a family of graphs from the text after the colon.
type generator struct {
	name, example string
	build         func(arg string) (*Graph, error)
}

var generators = []generator{
	{"line", "3", counted(func(n int) (*Graph, error) { return grid([]int{n}, false) })},
	{"ring", "4", counted(func(n int) (*Graph, error) { return grid([]int{n}, true) })},
	{"star", "5", counted(star)},
	{"tree", "7", counted(tree)},
	{"full", "4", counted(full)},
	{"mesh", "2x2", sized(false)},
	{"torus", "4x4", sized(true)},
	{"hypercube", "3", hypercube},
	{"midimew", "13", counted(midimew)},
	{"random", "12,3", random},
}

// Parse returns the graph that spec describes:
//
//	line:N  ring:N  star:N  tree:N  full:N  midimew:N   N nodes
//	mesh:AxB...  torus:AxB...                           any number of dimensions
//	hypercube:D                                         2^D nodes
//	random:N,DEGREE[,SEED]                              connected, the same every time
//	N                                                   the same as full:N
//
// Case and spaces do not matter. Anything else is the path of a file in one of
// the [Formats], or "-" for standard input.
func Parse(spec string) (*Graph, error) {
	spec = strings.TrimSpace(spec)
	if spec == "" {
		return nil, errors.New("the topology is empty; give one such as torus:4x4, a number of nodes or a file")
	}
	kind, arg, _ := strings.Cut(strings.ToLower(spec), ":")
	kind, arg = strings.TrimSpace(kind), strings.TrimSpace(arg)
	if _, err := strconv.ParseFloat(spec, 64); err == nil || errors.Is(err, strconv.ErrRange) {
		kind, arg = "full", spec
	}
	var kinds []string
	for _, gen := range generators {
		kinds = append(kinds, gen.name)
		if gen.name != kind || arg == "" && textfile.IsPath(spec) {
			continue
		}
		if arg == "" {
			return nil, fmt.Errorf("topology %q needs a size, as in %s:%s", spec, kind, gen.example)
		}
		g, err := gen.build(arg)
		if err != nil {
			return nil, fmt.Errorf("topology %.60q: %w", spec, err)
		}
		g.spec = kind + ":" + g.spec
		return g, nil
	}
	if textfile.IsPath(spec) {
		return readFile(spec)
	}
	if _, err := parseSides(spec); err == nil {
		return nil, fmt.Errorf("topology %q needs a kind, as in torus:%s or mesh:%[2]s", spec, kind)
	}
	return nil, fmt.Errorf("%w; write KIND:SIZE or the path of a file", suggest.Unknown("topology", kind, kinds))
}

// maxDimensions is as many sides of 2 as a size can hold.
const maxDimensions = 30

// ParseSize reads the sides of a grid, such as "16x16" or "8×8×4". Every side
// is positive, and their product fits in an int32.
func ParseSize(s string) ([]int, error) {
	sides, err := parseSides(s)
	if err != nil {
		return nil, fmt.Errorf("size %.60q: %w", s, err)
	}
	return sides, nil
}

func parseSides(s string) ([]int, error) {
	words := strings.Split(strings.NewReplacer("X", "x", "×", "x", "*", "x").Replace(s), "x")
	if len(words) > maxDimensions {
		return nil, fmt.Errorf("more than the limit of %d dimensions", maxDimensions)
	}
	sides, product := make([]int, len(words)), 1
	for i, word := range words {
		side, err := parseCount(word, 1)
		if err != nil {
			return nil, fmt.Errorf("%w; write the sides as in 16x16", err)
		}
		if side > (math.MaxInt32-1)/product {
			return nil, errors.New("too large: the product of the sides is over the limit of 2 billion")
		}
		sides[i], product = side, product*side
	}
	return sides, nil
}

// parseCount saturates at MaxInt32, which is over every limit that callers check.
func parseCount(s string, least int) (int, error) {
	s = strings.TrimSpace(s)
	n, err := strconv.ParseInt(s, 10, 32)
	if err != nil && !errors.Is(err, strconv.ErrRange) || int(n) < least {
		return 0, fmt.Errorf("%.40q is not a whole number of at least %d", s, least)
	}
	return int(n), nil
}

func counted(build func(n int) (*Graph, error)) func(string) (*Graph, error) {
	return func(arg string) (*Graph, error) {
		n, err := parseCount(arg, 1)
		if err != nil {
			return nil, err
		}
		if err := checkSize(n, 0); err != nil {
			return nil, err
		}
		return build(n)
	}
}

func sized(wraps bool) func(string) (*Graph, error) {
	return func(arg string) (*Graph, error) {
		sides, err := parseSides(arg)
		if err != nil {
			return nil, err
		}
		return grid(sides, wraps)
	}
}
