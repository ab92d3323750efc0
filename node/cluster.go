package node

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"time"
)

// DefaultTimeout is the Timeout of a [Cluster] that sets none.
const DefaultTimeout = 10 * time.Second

const (
	shortestTimeout = 100 * time.Millisecond
	longestTimeout  = 1000 * time.Hour

	loopbackHost = "127.0.0.1"

	addressVariable = "TRAM_ADDRESS"
)

// Cluster says how worker processes are reached and watched. Its zero value is
// ready for use.
type Cluster struct {
	// Timeout is the time within which a silent node or a cut link ends the run.
	Timeout time.Duration

	// SSH is the command, with any options, that starts a node whose host is
	// named. The default is $TRAM_SSH, split at spaces, or else ssh.
	SSH []string

	// RemotePath is where this executable is on those hosts. The default is
	// $TRAM_REMOTE_PATH, or else the path that it has here.
	RemotePath string

	// Address is this computer's IP address on the network that those hosts are
	// to use. The default is $TRAM_ADDRESS, or else whichever they can reach.
	// Under a launcher only the variable counts, as the tasks meet before any run.
	Address string
}

// Check reports what is wrong with the settings.
func (c Cluster) Check() error {
	c = c.complete()
	if c.Timeout < shortestTimeout || c.Timeout > longestTimeout {
		return fmt.Errorf("the timeout is %v; it must be from %v to %.0fh", c.Timeout, shortestTimeout, longestTimeout.Hours())
	}
	if ip, err := netip.ParseAddr(c.Address); c.Address != "" && (err != nil || ip.IsUnspecified()) {
		return fmt.Errorf("the address %q is not an IP address of this computer", c.Address)
	}
	return nil
}

func (c Cluster) complete() Cluster {
	c.Timeout = cmp.Or(c.Timeout, DefaultTimeout)
	if len(c.SSH) == 0 {
		c.SSH = strings.Fields(cmp.Or(strings.TrimSpace(os.Getenv("TRAM_SSH")), "ssh"))
	}
	c.RemotePath = cmp.Or(c.RemotePath, os.Getenv("TRAM_REMOTE_PATH"))
	c.Address = cmp.Or(c.Address, os.Getenv(addressVariable))
	return c
}

// A reach is where a monitor listens, and how it can be called.
type reach struct {
	listen string   // empty for every interface
	hosts  []string // for other computers, to be tried in turn
}

// findReach keeps to loopback unless some node is on another computer.
func findReach(spread bool, address string) (reach, error) {
	if !spread {
		address = loopbackHost
	}
	if address != "" {
		return reach{listen: address, hosts: []string{address}}, nil
	}
	addrs, err := net.InterfaceAddrs()
	if err != nil {
		return reach{}, fmt.Errorf("cannot list this computer's addresses: %w", err)
	}
	var v4, v6 []string
	for _, a := range addrs {
		switch network, ok := a.(*net.IPNet); {
		case !ok || !network.IP.IsGlobalUnicast():
		case network.IP.To4() != nil:
			v4 = append(v4, network.IP.String())
		default:
			v6 = append(v6, network.IP.String())
		}
	}
	return reach{hosts: slices.Concat(v4, v6, []string{loopbackHost})}, nil
}

// near is how a process on the monitor's own computer calls it.
func (r reach) near() []string { return []string{cmp.Or(r.listen, loopbackHost)} }

// elsewhere reports whether a machine's host may be another computer.
func elsewhere(host string) bool {
	host = host[strings.LastIndexByte(host, '@')+1:]
	ip, err := netip.ParseAddr(host)
	return host != "" && host != "localhost" && (err != nil || !ip.IsLoopback())
}

func ipOf(addr net.Addr) net.IP {
	if tcp, ok := addr.(*net.TCPAddr); ok {
		return tcp.IP
	}
	return nil
}
