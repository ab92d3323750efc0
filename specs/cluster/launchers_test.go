//go:build linux

package cluster_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"
)

var _ = DescribeTableSubtree("Under", func(launcher string) {
	BeforeEach(func() { need(strings.Fields(launcher)[0]) })
	four := launcher + " -n 4 " + tram + " "

	It("each task is a node, and the digest is the same", func() {
		out := must(four + "run " + model + " --machine torus:2x2 --sync sped --json")
		expectBaseline(out, 4)
	})

	It("the tasks are fully connected by default, and serve one run after another", func() {
		runs := decode(must(four + "compare " + model + " --json")).Runs
		Expect(runs).To(HaveLen(4))
		Expect(runs).To(HaveEach(And(HaveField("Digest", baseline()), HaveField("Engine.Forwarded", 0))))
		Expect(runs[0].Engine.Nodes).To(Equal(1))
		Expect(runs[1:]).To(HaveEach(HaveField("Engine.Nodes", 4)))
	})

	It("two jobs at once share a rendezvous folder, and leave it empty", func() {
		dir := GinkgoT().TempDir()
		line := four + "run " + model + " --json --rendezvous " + dir
		same, other := start(line), start(line+" --seed 2")
		Eventually(same).Should(gexec.Exit(0))
		Eventually(other).Should(gexec.Exit(0))
		expectBaseline(stdout(same), 4)
		Expect(decode(stdout(other)).Digest).To(Equal(decode(must(tram + " run " + model + " --json --seed 2")).Digest))
		Expect(os.ReadDir(dir)).To(BeEmpty())
	})

	It("a program on channels and a ping run too", func() {
		pipeline := filepath.Join(testbed, "pipeline")
		Expect(must(launcher + " -n 4 " + pipeline)).To(Equal(must(pipeline + " --machine 4")))
		Expect(must(four + "ping --count 3 --sizes 1")).To(ContainSubstring("ring of 4"))
	})

	It("a sweep is shared among the tasks, and gives the same", func() {
		const sweep = "sweep torus --size 4x4 --rate 0.1:0.9:0.4 --until 500 --json"
		Expect(must(four + sweep)).To(Equal(must(tram + " " + sweep)))
	})

	It("help is printed once", func() {
		Expect(must(four + "--help")).To(Equal(must(tram + " --help")))
	})

	DescribeTable("bad usage is explained once", func(args, cause string) {
		s := start(four + "run torus " + args)
		Eventually(s).Should(gexec.Exit(2))
		Expect(stderr(s)).To(ContainSubstring(cause))
		Expect(strings.Count(stderr(s), "tram:") + strings.Count(stderr(s), "tram worker:")).To(Equal(1))
	},
		Entry(nil, "--bogus", "unknown flag"),
		Entry(nil, "--machine ring:3", "started 4 tasks, but the machine has 3 nodes"),
		Entry(nil, "--rendezvous /dev/null/x", "cannot use the rendezvous folder"),
	)

	It("a stopped node is named, and the job ends", func() {
		s := startEndless(launcher+" -n 3", "--timeout 2s")
		signalNode("2", syscall.SIGSTOP)
		Eventually(s).Should(gexec.Exit(1))
		Expect(stderr(s)).To(ContainSubstring("tram: node 2: it has gone silent"))
	})
},
	Entry("Slurm", "srun"),
	Entry("MPICH", "mpirun.mpich"),
	Entry("Open MPI", "mpirun.openmpi --allow-run-as-root --oversubscribe"),
)

var _ = Describe("Slurm", func() {
	BeforeEach(func() { need("sbatch", "salloc", "srun") })
	line := tram + " run " + model + " --json"

	It("leaves tram a local program in a batch script", func() {
		out := write("out.json", "")
		must("sbatch --wait -n 4 -o "+out+" --wrap", line+" --machine 3")
		text, err := os.ReadFile(out)
		Expect(err).NotTo(HaveOccurred())
		expectBaseline(string(text), 3)
	})

	DescribeTable("in an allocation", func(launcher string, nodes int) {
		expectBaseline(must("salloc -n 4 "+launcher+" "+line), nodes)
	},
		Entry("leaves tram a local program", "", 1),
		Entry("counts the tasks of the step", "srun -n 3", 3),
		Entry("counts them beneath PMI too", "srun --mpi=pmi2 -n 3", 3),
		Entry("gives way to mpirun", "mpirun.mpich -n 2", 2),
	)

	DescribeTable("names a task that", func(srun string, sig syscall.Signal, cause string) {
		s := startEndless(srun+" -n 2", "--timeout 2s")
		tasks := slices.DeleteFunc(processes("run"), func(pid int) bool {
			env, _ := os.ReadFile(fmt.Sprintf("/proc/%d/environ", pid))
			return !strings.Contains(string(env), "SLURM_PROCID=1\x00")
		})
		Expect(tasks).To(HaveLen(1))
		Expect(syscall.Kill(tasks[0], sig)).To(Succeed())
		Eventually(s).Should(gexec.Exit())
		Expect(s.ExitCode()).NotTo(BeZero())
		Expect(stderr(s)).To(ContainSubstring("tram: node 1: " + cause))
	},
		Entry("is killed", "srun", syscall.SIGKILL, "its task has ended"),
		Entry("is stopped", "srun --kill-on-bad-exit", syscall.SIGSTOP, "it has gone silent"),
	)

	It("leaves a signal to all tasks for rank 0 to act on", func() {
		s := startEndless("srun -J signalled -n 3", "")
		must("scancel --signal TERM " + must("squeue -h -n signalled -o %i"))
		Eventually(s).Should(gexec.Exit(1))
		Expect(stderr(s)).To(And(ContainSubstring("tram: interrupted by a signal"), Not(MatchRegexp(`tasks? [12]`))))
	})
})

var _ = Describe("Through ssh", func() {
	BeforeEach(func() { need("ssh", "sshd") })
	run := func(machine string, more ...string) *gexec.Session {
		return start(tram+" run "+model+" --json --machine "+machine, append([]string{"--ssh", ssh}, more...)...).Wait()
	}

	It("the digest is the same, whatever the remote path holds", func() {
		path := GinkgoT().TempDir() + "/it's $(a) tram; `b`"
		Expect(os.Symlink(tram, path)).To(Succeed())
		s := run(triangle("", "localhost", "root@127.0.0.1"), "--remote-path", path)
		Expect(s).To(gexec.Exit(0))
		expectBaseline(stdout(s), 3)
	})

	It("the nodes get a trace from the monitor", func() {
		// They start in another folder, so this path means nothing to them.
		const trace = "../testdata/light.trace.csv"
		line := "env -C specs/cluster " + tram + " run torus --size 8x8 --json --trace " + trace
		Expect(decode(must(line+" --machine "+triangle("localhost", "localhost", "localhost"), "--ssh", ssh)).Digest).To(Equal(decode(must(line)).Digest))
	})

	It("a machine of one node runs on its host", func() {
		machine := write("one.yaml", "format: 1\nnodes: [{name: ash, host: localhost}]\n")
		expectBaseline(stdout(run(machine)), 1)
		Expect(run(machine, "--remote-path", "/nowhere")).To(gexec.Exit(1))
	})

	It("one host takes more nodes than sshd lets log in at once", func() {
		text := "graph { node [host=localhost]; a--b--c--d--e--f--g--h--i--j--k--l--m--n--o--p--q--r--s--t--u--v--w--x }"
		expectBaseline(stdout(run(write("line.dot", text))), 24)
	})

	DescribeTable("a failure names the node, the host and the cause", func(host, path, cause string) {
		s := run(triangle("", host, ""), "--remote-path", path)
		Expect(s).To(gexec.Exit(1))
		Expect(stderr(s)).To(MatchRegexp(`^tram: node birch: [^\n]*host %s[^\n]*%s[^\n]*\n$`, host, cause))
	},
		Entry(nil, "127.0.0.2", tram, "Connection refused"),
		Entry(nil, "no-such-user@localhost", tram, "Permission denied"),
		Entry(nil, "localhost", "/nowhere/tram", "No such file"),
	)

	It("a different build is refused", func() {
		program, err := os.ReadFile(tram)
		Expect(err).NotTo(HaveOccurred())
		other := strings.Replace(string(program), strings.TrimSpace(must("go tool buildid " + tram))[:20], strings.Repeat("x", 20), 1)
		s := run(triangle("", "localhost", ""), "--remote-path", write("tram", other))
		Expect(s).To(gexec.Exit(1))
		Expect(stderr(s)).To(MatchRegexp(`^tram: node birch: refused: it is a different build.*host localhost`))
	})

	It("Ctrl-Z, which the other hosts do not get, is not taken for silence", func() {
		s := startEndless("", "--timeout 1s --machine "+triangle("", "localhost", "localhost"), "--ssh", ssh)
		s.Signal(syscall.SIGTSTP)
		signalNode("ash", syscall.SIGSTOP)
		time.Sleep(4 * time.Second) // longer than a worker waits for a silent monitor
		signalNode("ash", syscall.SIGCONT)
		s.Signal(syscall.SIGCONT)
		Consistently(s, 2*time.Second).ShouldNot(gexec.Exit())
		Eventually(s.Interrupt()).Should(gexec.Exit(1))
		Expect(stderr(s)).To(HavePrefix("tram: interrupted"))
	})
})
