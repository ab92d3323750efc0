package topologies

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/tramsim/tram/internal/textfile"
)

// An attribute is a stated property of a node or a link, as files spell it.
type attribute struct{ key, value string }

func (nd Node) attributes() []attribute {
	var list []attribute
	if nd.Host != "" {
		list = append(list, attribute{"host", nd.Host})
	}
	if nd.Speed != 1 {
		list = append(list, attribute{"speed", formatFloat(nd.Speed)})
	}
	return list
}

func (l Link) attributes() []attribute {
	var list []attribute
	if l.Delay != 0 {
		list = append(list, attribute{"delay", formatDelay(l.Delay)})
	}
	if l.Rate != 0 {
		list = append(list, attribute{"rate", textfile.FormatRate(l.Rate)})
	}
	return list
}

// set applies an attribute. Keys that mean nothing to us are ignored.
func (nd *Node) set(key, value string) error {
	value = strings.TrimSpace(value)
	switch {
	case value == "":
	case key == "host":
		nd.Host = value
	case key == "speed":
		speed, err := strconv.ParseFloat(value, 64)
		if err != nil {
			return fmt.Errorf("speed %.40q of node %q is not a number such as 2 or 0.5", value, nd.Name)
		}
		nd.Speed = speed
	}
	return nd.check()
}

// set applies an attribute. Keys that mean nothing to us are ignored.
func (l *Link) set(key, value string) (err error) {
	switch {
	case strings.TrimSpace(value) == "":
	case key == "delay":
		l.Delay, err = textfile.ParseDelay(value)
	case key == "rate":
		l.Rate, err = textfile.ParseRate(value)
	}
	return err
}

// formatDelay keeps to ASCII, which every format can hold.
func formatDelay(d time.Duration) string {
	return strings.Replace(d.String(), "µ", "u", 1)
}

func formatFloat(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
