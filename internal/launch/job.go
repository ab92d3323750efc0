package launch

import (
	"cmp"
	"os"
	"strconv"
	"sync"
)

// A job is this process's place among the tasks that srun or mpirun started.
// Its zero value means that there is no launcher.
type job struct {
	launcher   string
	rank, size int
	oneHost    bool

	// name tells this job from any other, and is the same in all its tasks. It is
	// empty if the launcher has to be asked.
	name string
}

// thisJob also hides the job from the processes that this one starts, which
// would otherwise take themselves for the same task.
var thisJob = sync.OnceValue(func() job {
	j := detectJob(os.Getenv)
	if j.size < 2 || isWorker {
		return job{}
	}
	for _, name := range []string{"OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID"} {
		_ = os.Unsetenv(name) // fails only for a malformed name
	}
	return j
})

// Tasks is node.Tasks.
func Tasks() int { return max(thisJob().size, 1) }

// Slurm gives its batch, extern and interactive steps the numbers above this.
const lastSlurmStep = 0xfffffff0

func detectJob(env func(string) string) job {
	join := func(names ...string) (s string) {
		for _, name := range names {
			if v := env(name); v != "" {
				s += name + "=" + v + "\n"
			}
		}
		return s
	}
	step, err := strconv.ParseUint(cmp.Or(env("SLURM_STEP_ID"), env("SLURM_STEPID")), 10, 32)
	inStep := err == nil && step <= lastSlurmStep && env("SLURM_PROCID") != ""

	// Inside an allocation, mpirun starts its daemons with srun, so its tasks
	// carry Slurm's variables too; and srun may set PMI's.
	j := job{launcher: "mpirun"}
	var rank, size string
	switch {
	case env("OMPI_COMM_WORLD_RANK") != "":
		rank, size = env("OMPI_COMM_WORLD_RANK"), env("OMPI_COMM_WORLD_SIZE")
		j.oneHost = env("OMPI_COMM_WORLD_LOCAL_SIZE") == size
		j.name = join("PMIX_NAMESPACE", "OMPI_MCA_ess_base_jobid", "OMPI_MCA_orte_precondition_transports")
	case env("PMI_RANK") != "" && (env("MPI_LOCALNRANKS") != "" || !inStep):
		rank, size = env("PMI_RANK"), env("PMI_SIZE")
		j.oneHost = env("MPI_LOCALNRANKS") == size
	case inStep:
		j.launcher = "srun"
		rank, size = env("SLURM_PROCID"), cmp.Or(env("SLURM_STEP_NUM_TASKS"), env("SLURM_NTASKS"))
		j.oneHost = cmp.Or(env("SLURM_STEP_NUM_NODES"), env("SLURM_NNODES")) == "1"
		j.name = join("SLURM_CLUSTER_NAME", "SLURM_JOB_ID", "SLURM_STEP_ID", "SLURM_STEPID", "SLURM_RESTART_COUNT", "SLURM_SRUN_COMM_PORT")
	}
	var errRank, errSize error
	j.rank, errRank = strconv.Atoi(rank)
	j.size, errSize = strconv.Atoi(size)
	if errRank != nil || errSize != nil || j.rank < 0 || j.rank >= j.size {
		return job{}
	}
	return j
}
