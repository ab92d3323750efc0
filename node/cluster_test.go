package node

import (
	"crypto/tls"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram/internal/loopback"
	"github.com/tramsim/tram/topologies"
)

func jobIn(environment string) job {
	env := map[string]string{}
	for field := range strings.FieldsSeq(environment) {
		name, value, _ := strings.Cut(field, "=")
		env[name] = value
	}
	return detectJob(func(name string) string { return env[name] })
}

const slurmStep = "SLURM_JOB_ID=9 SLURM_NTASKS=8 SLURM_PROCID=1 SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=2 SLURM_STEP_NUM_NODES=2 "

var _ = Describe("a job", func() {
	DescribeTable("is read from the environment", func(environment string, rank, size int, oneHost bool) {
		j := jobIn(environment)
		Expect(job{rank: j.rank, size: j.size, oneHost: j.oneHost}).To(Equal(job{rank: rank, size: size, oneHost: oneHost}))
	},
		Entry("of srun", slurmStep, 1, 2, false),
		Entry("of Open MPI inside Slurm", slurmStep+"OMPI_COMM_WORLD_RANK=3 OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_LOCAL_SIZE=4", 3, 4, true),
		Entry("of MPICH inside Slurm", slurmStep+"PMI_RANK=3 PMI_SIZE=4 MPI_LOCALNRANKS=2", 3, 4, false),
		Entry("but not of a batch script", "SLURM_JOB_ID=9 SLURM_NTASKS=8 SLURM_PROCID=0", 0, 0, false),
		Entry("nor of salloc's shell", slurmStep+"SLURM_STEP_ID=4294967290", 0, 0, false),
		Entry("nor one that makes no sense", "PMI_RANK=4 PMI_SIZE=4", 0, 0, false),
	)

	It("has a name that its tasks share, and another step does not", func() {
		Expect(jobIn(slurmStep + "SLURM_PROCID=0").name).To(Equal(jobIn(slurmStep).name))
		Expect(jobIn(slurmStep + "SLURM_STEP_ID=1").name).NotTo(Equal(jobIn(slurmStep).name))
	})
})

var _ = It("an invitation is believed only while it is private", func() {
	if runtime.GOOS == "windows" {
		Skip("files have no mode bits")
	}
	path := filepath.Join(GinkgoT().TempDir(), "job")
	v := invitation{Hosts: []string{loopbackHost}, Port: 1, Secret: secret{1}}
	Expect(v.publish(path)).To(Succeed())
	Expect(os.Stat(path)).To(HaveField("Mode()", BeEquivalentTo(0o600)))
	Expect(readInvitation(path)).To(Equal(v))

	Expect(os.Symlink(path, path+"2")).To(Succeed())
	Expect(readInvitation(path + "2")).Error().To(MatchError(ContainSubstring("only this user")))
	Expect(os.Chmod(path, 0o644)).To(Succeed())
	Expect(readInvitation(path)).Error().To(MatchError(ContainSubstring("only this user")))
})

var _ = It("cores are shared out host by host", func() {
	Expect(shares([]hello{{Pool: "a", Cores: 8}, {Pool: "b", Cores: 1}, {Pool: "a", Cores: 8}, {Pool: "b", Cores: 1}, {Pool: "c", Cores: 3}})).
		To(Equal([]float64{4, 0.5, 4, 0.5, 3}))
})

var _ = DescribeTable("the monitor listens beyond loopback", func(host, listen string) {
	r, err := findReach(elsewhere(host), "192.0.2.1")
	Expect(err).NotTo(HaveOccurred())
	Expect(r.listen).To(Equal(listen))
},
	Entry("for another computer", "me@far", "192.0.2.1"),
	Entry("but not for no host", "", loopbackHost),
	Entry("nor for localhost", "me@localhost", loopbackHost),
	Entry("nor for a loopback address", "::1", loopbackHost),
)

var _ = It("ssh takes the host as no option, and the shell takes no name as a command", func() {
	Expect(sshArguments(Cluster{SSH: []string{"ssh", "-p", "23"}, Timeout: DefaultTimeout}, "far", "~/a b", "it's;")).To(Equal([]string{
		"-p", "23", "-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=10", "--", "far", `exec env TRAM_WORKER=1 './a b' worker 'it'\''s;'`,
	}))
})

// A farConn claims to join two computers.
type farConn struct{ net.Conn }

func (farConn) LocalAddr() net.Addr  { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)} }
func (farConn) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 2)} }

var _ = DescribeTable("TLS between hosts", func(client secret, verdict OmegaMatcher) {
	pair, err := topologies.Parse("2")
	Expect(err).NotTo(HaveOccurred())
	conns, err := loopback.Wire(pair)
	Expect(err).NotTo(HaveOccurred())
	near, far := conns[0][1], conns[1][0]
	DeferCleanup(near.Close)
	DeferCleanup(far.Close)
	go func() { _, _ = client.secure(farConn{far}, tls.Client) }()
	_, err = secret{1}.secure(farConn{near}, tls.Server)
	Expect(err).To(verdict)
},
	Entry("admits the run's key", secret{1}, Succeed()),
	Entry("and no other", secret{2}, MatchError(ContainSubstring("certificate"))),
)
