package node

import (
	"os"
	"strings"

	"github.com/tramsim/tram/internal/control"
)

// corePool names the cores that this process may use: a running kernel, whatever
// containers divide it, and the cores to which a launcher has bound the process.
func corePool() string {
	kernel, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if err != nil {
		name, _ := os.Hostname()
		return name
	}
	status, _ := os.ReadFile("/proc/self/status")
	_, bound, _ := strings.Cut(string(status), "Cpus_allowed_list:")
	bound, _, _ = strings.Cut(bound, "\n")
	return string(kernel) + bound
}

// shares divides each pool's cores between its nodes.
func shares(hellos []control.Hello) []float64 {
	sharers := map[string]int{}
	for _, h := range hellos {
		sharers[h.Pool]++
	}
	cores := make([]float64, len(hellos))
	for id, h := range hellos {
		cores[id] = float64(h.Cores) / float64(sharers[h.Pool])
	}
	return cores
}
