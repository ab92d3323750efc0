// Package specs_test holds the specs of whole behaviours: those that cross
// packages, and those of the built command.
package specs_test

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"
	"github.com/onsi/gomega/gleak"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/topologies"
)

func TestSpecs(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "tram")
}

// patience bounds a wait that should be short, so that a hang fails its spec.
const patience = 2 * time.Minute

var kernels = []tram.Kernel{tram.Seq, tram.SPED, tram.CMB, tram.TimeWarp}

var binary string

var _ = BeforeSuite(func() { binary = buildProgram("github.com/tramsim/tram/cmd/tram") })

var _ = AfterSuite(gexec.CleanupBuildArtifacts)

var _ = BeforeEach(func() {
	before := gleak.Goroutines()
	DeferCleanup(func() { Eventually(gleak.Goroutines, 10*time.Second).ShouldNot(gleak.HaveLeaked(before)) })
})

func buildProgram(pkg string) string {
	GinkgoHelper()
	path, err := gexec.Build(pkg, buildFlags...)
	Expect(err).NotTo(HaveOccurred())
	return path
}

func machine(spec string) *topologies.Graph {
	GinkgoHelper()
	g, err := topologies.Parse(spec)
	Expect(err).NotTo(HaveOccurred())
	return g
}

func try[S, E any](model sim.Model[S, E], o tram.Options) (*tram.Result, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	return tram.Run(ctx, model, o)
}

func mustRun[S, E any](model sim.Model[S, E], o tram.Options) *tram.Result {
	GinkgoHelper()
	r, err := try(model, o)
	Expect(err).NotTo(HaveOccurred())
	return r
}

func figure(r *tram.Result, name string) float64 {
	GinkgoHelper()
	v, ok := r.Figure(name)
	Expect(ok).To(BeTrue(), name)
	return v
}

// start runs a command, which is ended with the spec if it is still there.
func start(cmd *exec.Cmd) *gexec.Session {
	GinkgoHelper()
	s, err := gexec.Start(cmd, nil, GinkgoWriter)
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(func() { s.Kill().Wait(patience) })
	return s
}

// command runs tram to its end. The line is split at spaces; more arguments are not.
func command(line string, more ...string) *gexec.Session {
	GinkgoHelper()
	return start(exec.Command(binary, append(strings.Fields(line), more...)...)).Wait(patience)
}

type runJSON struct {
	Format int
	Config map[string]json.RawMessage
	Ended  string
	Digest string
	Model  map[string]float64
	Engine map[string]json.RawMessage
	Equal  bool `json:"digests_equal"`
	Runs   []runJSON
}

func decode[T any](text []byte) (v T) {
	GinkgoHelper()
	Expect(json.Unmarshal(text, &v)).To(Succeed(), string(text))
	return v
}

func (r runJSON) engine(key string) float64 {
	GinkgoHelper()
	Expect(r.Engine).To(HaveKey(key))
	return decode[float64](r.Engine[key])
}

func commandJSON(line string, more ...string) runJSON {
	GinkgoHelper()
	s := command(line, append(more, "--json")...)
	Expect(s).To(gexec.Exit(0))
	return decode[runJSON](s.Out.Contents())
}

func writeTemp(name, content string) string {
	GinkgoHelper()
	path := filepath.Join(GinkgoT().TempDir(), name)
	Expect(os.WriteFile(path, []byte(content), 0o600)).To(Succeed())
	return path
}
