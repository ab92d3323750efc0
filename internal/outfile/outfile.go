// Package outfile writes a user's output file so that a failed or interrupted
// run leaves the old one as it was.
package outfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// File is an output in the making. It takes its name on Commit.
type File struct {
	buffer *bufio.Writer
	file   *os.File
	name   string // as the user gave it
	target string // what to rename file to; empty if it is written in place
}

// Create starts an output. The path "-" is standard output. A device or a pipe
// is written in place.
func Create(path string) (*File, error) {
	f := &File{name: path}
	if err := f.open(); err != nil {
		return nil, f.blame(err)
	}
	f.buffer = bufio.NewWriterSize(f.file, 64<<10)
	return f, nil
}

func (f *File) open() (err error) {
	old, statErr := os.Stat(f.name)
	stdout, _ := os.Stdout.Stat() // nil, if it fails, is the same as no file
	switch {
	case f.name == "-" || statErr == nil && os.SameFile(old, stdout):
		f.file = os.Stdout
		return nil
	case statErr == nil:
		// This also refuses a directory, and a file that is write-protected.
		if f.file, err = os.OpenFile(f.name, os.O_WRONLY, 0); err != nil || !old.Mode().IsRegular() {
			return err
		}
		_ = f.file.Close()
		if f.target, err = filepath.EvalSymlinks(f.name); err != nil {
			return err
		}
	case errors.Is(statErr, fs.ErrNotExist) && f.name != "":
		f.target = f.name
	default:
		return statErr
	}
	temporary := filepath.Join(filepath.Dir(f.target), ".tram-"+rand.Text()[:10]+".part")
	if f.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err == nil && statErr == nil {
		_ = f.file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	return err
}

// blame puts the user's name for the file in place of the temporary one.
func (f *File) blame(err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}

func (f *File) Write(b []byte) (int, error) {
	n, err := f.buffer.Write(b)
	return n, f.blame(err)
}

// Commit finishes the file and gives it its name.
func (f *File) Commit() error {
	defer f.Discard()
	err := f.buffer.Flush()
	if err == nil && f.target != "" {
		if err = errors.Join(f.file.Sync(), f.file.Close()); err == nil {
			err = os.Rename(f.file.Name(), f.target)
		}
	}
	return f.blame(err)
}

// Discard removes what has not been committed.
func (f *File) Discard() {
	if f.file != os.Stdout {
		_ = f.file.Close()
	}
	if f.target != "" {
		_ = os.Remove(f.file.Name()) // it is gone already after Commit
	}
}

// Write makes a whole file at once.
func Write(path string, content []byte) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	_, _ = f.Write(content) // Commit reports a failure
	return f.Commit()
}
