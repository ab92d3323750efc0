package node

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/internal/wire"
)

const rendezvousVariable = "TRAM_RENDEZVOUS"

// An invitation is what rank 0 leaves for the other tasks, in a file that is
// named after the job. One left by an earlier job of the same name is harmless:
// nothing alive knows its secret, so the tasks just read the file again.
type invitation struct {
	Hosts  []string
	Port   int
	Secret secret
}

// rendezvous returns the path of the job's invitation, whose folder it makes.
func (j job) rendezvous() (path string, err error) {
	dir := os.Getenv(rendezvousVariable)
	if j.name == "" {
		// With no name, only a folder of the user's choice keeps jobs apart.
		if j.name, err = askJobName(); err != nil && dir == "" {
			return "", fmt.Errorf("%s does not tell this job's name (%w); give it a rendezvous folder of its own", j.launcher, err)
		}
	}
	switch {
	case dir != "":
	case j.oneHost:
		dir = os.TempDir()
	default:
		home, err := os.UserHomeDir()
		if err != nil {
			return "", fmt.Errorf("no rendezvous folder was given, and %w", err)
		}
		dir = filepath.Join(home, ".tram")
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", fmt.Errorf("cannot use the rendezvous folder: %w", err)
	}
	sum := sha256.Sum256(fmt.Appendln(nil, j.launcher, j.size, j.name, os.Geteuid()))
	return filepath.Join(dir, fmt.Sprintf("tram-job-%x", sum[:12])), nil
}

// publish makes the file appear whole, and never readable by others.
func (v invitation) publish(path string) error {
	data, err := msgpack.Marshal(v)
	if err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".tram-job-*")
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err == nil {
		_, err = readInvitation(path) // the file system may not keep modes
	}
	if err != nil {
		_, _ = os.Remove(f.Name()), os.Remove(path)
	}
	return err
}

func readInvitation(path string) (v invitation, err error) {
	// Opening the folder makes NFS forget that the file was missing.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Close()
	}
	named, err := os.Lstat(path)
	if err != nil {
		return v, err
	}
	if !named.Mode().IsRegular() || !private(named) || named.Size() > maxTicket {
		return v, fmt.Errorf("%s is not a small file that only this user can read", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return v, err
	}
	defer func() { _ = f.Close() }()
	if opened, err := f.Stat(); err != nil || !os.SameFile(named, opened) {
		return v, fmt.Errorf("%s has just been replaced", path)
	}
	data := make([]byte, named.Size())
	if _, err := f.ReadAt(data, 0); err != nil {
		return v, err
	}
	return v, wire.Unmarshal(data, &v)
}
