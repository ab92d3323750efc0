package study

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tramsim/tram/internal/outfile"
	"github.com/tramsim/tram/internal/page"
	"github.com/tramsim/tram/internal/predict"
	"github.com/tramsim/tram/internal/report"
	"github.com/tramsim/tram/internal/textfile"
)

const journalName = "journal.jsonl"

// Folder is where a study's results go. Each run is appended to a journal as it
// ends, and a later study in the same folder takes from there what it can. A nil
// Folder keeps nothing.
type Folder struct {
	path    string
	journal *os.File
	build   string            // identifies the executable and the computer
	entries map[string]entry  // by key
	hashes  map[string]string // of input files, by path

	// Stale counts the journal's entries from another build or computer.
	Stale int
}

// An entry is a line of the journal.
type entry struct {
	Build      string              `json:"build"`
	Key        string              `json:"key"`
	Run        *Record             `json:"run,omitempty"`
	Prediction *predict.Prediction `json:"prediction,omitempty"`
}

// OpenFolder makes or opens a study's folder. It refuses one where it would
// overwrite files that no study wrote.
func OpenFolder(path string) (_ *Folder, err error) {
	f := &Folder{entries: map[string]entry{}, hashes: map[string]string{}}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	f.build = fmt.Sprintf("%.8x", sha256.Sum256([]byte(hashFile(self)+report.Computer())))
	if f.path, err = filepath.Abs(path); err == nil {
		err = os.MkdirAll(f.path, 0o777)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make the folder %s: %w", path, err)
	}
	journal := filepath.Join(f.path, journalName)
	text, err := os.ReadFile(journal)
	if errors.Is(err, fs.ErrNotExist) {
		files, _ := os.ReadDir(f.path) // opening the journal tells if the folder is unusable
		for _, file := range files {
			if name := file.Name(); slices.Contains([]string{"results.csv", "results.json", "runs.csv", "report.html"}, name) || filepath.Ext(name) == ".svg" {
				return nil, fmt.Errorf("%s holds %s, which no study wrote; name another folder", path, name)
			}
		}
	} else if err != nil {
		return nil, err
	}
	for line := range bytes.Lines(text) {
		var e entry
		switch {
		case json.Unmarshal(line, &e) != nil: // torn by a crash; that run is made again
		case e.Build != f.build:
			f.Stale++
		default:
			f.entries[e.Key] = e
		}
	}
	if f.journal, err = os.OpenFile(journal, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666); err != nil {
		return nil, err
	}
	if len(text) > 0 && !bytes.HasSuffix(text, []byte("\n")) {
		_, _ = f.journal.WriteString("\n") // the next entry reports a failure
	}
	return f, nil
}

// Close closes the journal, which is not buffered.
func (f *Folder) Close() {
	if f != nil {
		_ = f.journal.Close()
	}
}

// hashFile returns "" for what is not a readable file.
func hashFile(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	sum := sha256.New()
	if _, err := io.Copy(sum, file); err != nil {
		return ""
	}
	return fmt.Sprintf(" (%.8x)", sum.Sum(nil))
}

// key identifies a run. A value that names a file stands for that file's content.
func (f *Folder) key(kind, model string, p Point) string {
	var parts []string
	for i, arg := range p.Args() {
		if _, ok := f.hashes[p[i].Value]; !ok {
			f.hashes[p[i].Value] = hashFile(p[i].Value)
		}
		parts = append(parts, arg+f.hashes[p[i].Value])
	}
	slices.Sort(parts)
	return kind + ": " + model + " " + strings.Join(parts, " ")
}

// find returns what was kept of a run. A run that failed is to be tried again,
// and so is one that read standard input, which may have changed.
func (f *Folder) find(kind, model string, p Point) entry {
	if f == nil || slices.ContainsFunc(p, func(s Setting) bool { return s.Value == "-" }) {
		return entry{}
	}
	if e := f.entries[f.key(kind, model, p)]; e.Run == nil || e.Run.Error == "" {
		return e
	}
	return entry{}
}

func (f *Folder) keep(kind, model string, p Point, e entry) error {
	if f == nil {
		return nil
	}
	e.Build, e.Key = f.build, f.key(kind, model, p)
	line, err := json.Marshal(e)
	if err == nil {
		_, err = f.journal.Write(append(line, '\n'))
	}
	return err
}

// Results are what a study gave.
type Results interface {
	Text(io.Writer) error
	JSON(io.Writer) error
	// Check returns an error if any point failed.
	Check() error

	page() page.Page
	tables() (points, runs [][]string)
}

// Save writes a study's results.
func (f *Folder) Save(r Results) error {
	if f == nil {
		return nil
	}
	var text bytes.Buffer
	if err := r.JSON(&text); err != nil {
		return err
	}
	points, runs := r.tables()
	return errors.Join(
		outfile.Write(filepath.Join(f.path, "results.json"), text.Bytes()),
		outfile.Write(filepath.Join(f.path, "results.csv"), csv(points)),
		outfile.Write(filepath.Join(f.path, "runs.csv"), csv(runs)),
		r.page().Save(f.path))
}

func csv(rows [][]string) (text []byte) {
	for _, row := range rows {
		for i, cell := range row {
			if _, err := strconv.ParseFloat(cell, 64); err != nil { // -1.7 is no formula
				cell = textfile.Cell(strings.ReplaceAll(cell, "\r", " "))
			}
			if i > 0 {
				text = append(text, ',')
			}
			text = append(text, cell...)
		}
		text = append(text, '\n')
	}
	return text
}
