package launch

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/tramsim/tram/internal/gate"
)

// pmiTimeout bounds the talk with MPICH's launcher.
const pmiTimeout = 20 * time.Second

// rendezvous returns the path, in a folder that it makes, at which rank 0 leaves its
// invitation for the other tasks. The file is named after the job.
func (j job) rendezvous() (path string, err error) {
	chosen := os.Getenv(gate.FolderVariable) != ""
	if j.name == "" {
		// With no name, only a folder of the user's choice keeps jobs apart.
		j.name, err = askJobName()
		if err != nil && !chosen {
			return "", fmt.Errorf("%s does not tell this job's name (%w); give it a rendezvous folder of its own", j.launcher, err)
		}
	}
	dir := os.TempDir()
	if chosen || !j.oneHost {
		if dir, err = gate.Folder(); err != nil {
			return "", fmt.Errorf("no rendezvous folder was given, and %w", err)
		}
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", fmt.Errorf("cannot use the rendezvous folder: %w", err)
	}
	sum := sha256.Sum256(fmt.Appendln(nil, j.launcher, j.size, j.name, os.Geteuid()))
	return filepath.Join(dir, fmt.Sprintf("tram-job-%x", sum[:12])), nil
}

// askJobName gets the job's name from MPICH's launcher, which tells it only
// through version 1 of the PMI wire protocol.
func askJobName() (name string, err error) {
	fd, err := strconv.Atoi(os.Getenv("PMI_FD"))
	if err != nil {
		return "", errors.New("PMI_FD is not set")
	}
	conn, err := inheritedSocket(fd)
	if err != nil {
		return "", err
	}
	defer func() { _ = conn.Close() }()
	if err := conn.SetDeadline(time.Now().Add(pmiTimeout)); err != nil {
		return "", err
	}
	replies := bufio.NewReader(conn)
	for _, command := range []string{"init pmi_version=1 pmi_subversion=1", "get_my_kvsname", "finalize"} {
		if _, err := fmt.Fprintf(conn, "cmd=%s\n", command); err != nil {
			return "", err
		}
		reply, err := replies.ReadString('\n')
		if err != nil {
			return "", err
		}
		for field := range strings.FieldsSeq(reply) {
			if v, ok := strings.CutPrefix(field, "kvsname="); ok {
				name = v
			}
		}
	}
	if name == "" {
		return "", errors.New("PMI gave none")
	}
	return name, nil
}
