package node

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
)

// A hello is the first message of a node or a task. Builds that differ must
// still understand each other's, so its fields are never renamed.
type hello struct {
	Build string
	Gate  string // with no host, it is at the monitor's address
	Pool  string // nodes with the same pool run on the same cores
	Cores int    // in the pool
}

func (h hello) checkBuild() error {
	if h.Build != build() {
		return fmt.Errorf("refused: it is a different build (%.60s, and the monitor is %s); every host needs the same executable", h.Build, build())
	}
	return nil
}

// build identifies this executable. Its first bytes hold the linker's build id,
// which is a hash of all the rest, so a worker need not read the whole.
var build = sync.OnceValue(func() string {
	sum := sha256.New()
	path, _ := os.Executable()
	for _, path := range []string{"/proc/self/exe", path} { // the first survives a rebuild
		if f, err := os.Open(path); err == nil {
			_, _ = io.CopyN(sum, f, 64<<10)
			size, _ := f.Seek(0, io.SeekEnd)
			_, _ = fmt.Fprint(sum, size)
			_ = f.Close()
			break
		}
	}
	return fmt.Sprintf("%x %s/%s", sum.Sum(nil)[:6], runtime.GOOS, runtime.GOARCH)
})

// pool names the cores that this process may use: a running kernel, whatever
// containers divide it, and the cores to which a launcher has bound the process.
func pool() string {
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
func shares(hellos []hello) []float64 {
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
