package study_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram/internal/study"
)

func TestStudy(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "study")
}

// toy stands for a model. Its load is a number, and its size must not be 0.
var toy = study.Model{
	Name: "toy",
	Flags: []study.Flag{
		{Name: "load"}, {Name: "size"}, {Name: "name"}, {Name: "title"}, {Name: "seed"}, {Name: "warmup"},
		{Name: "sync", Role: study.Kernel}, {Name: "machine", Role: study.Machine},
		{Name: "cancel", Role: study.Tuning, Kernel: "timewarp"},
	},
	Canonical: func(flag, value string) (string, error) {
		if flag != "load" {
			return value, nil
		}
		v, err := strconv.ParseFloat(value, 64)
		return strconv.FormatFloat(v, 'f', -1, 64), err
	},
	Check: func(p study.Point) (study.Shape, error) {
		if p.Value("size") == "0" {
			return study.Shape{}, errors.New("there is nothing to simulate")
		}
		nodes := int(number(p.Value("machine")))
		return study.Shape{Nodes: nodes, Crowded: nodes > 8, Until: 1000}, nil
	},
}

func number(text string) float64 {
	v, _ := strconv.ParseFloat(text, 64)
	return v
}

func read(text string) (*study.Experiment, error) {
	return study.Read("e.yaml", []byte("model: toy\n"+text), false, []study.Model{toy})
}

func mustRead(text string) *study.Experiment {
	GinkgoHelper()
	e, err := read(text)
	Expect(err).NotTo(HaveOccurred())
	return e
}

func open(dir string) *study.Folder {
	GinkgoHelper()
	f, err := study.OpenFolder(dir)
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(f.Close)
	return f
}

func content(dir, name string) string {
	GinkgoHelper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	Expect(err).NotTo(HaveOccurred())
	return string(text)
}

// saved saves results, and returns results.csv by column.
func saved(r study.Results) (dir string, columns map[string][]string) {
	GinkgoHelper()
	dir, columns = GinkgoT().TempDir(), map[string][]string{}
	Expect(open(dir).Save(r)).To(Succeed())
	rows, err := csv.NewReader(bytes.NewBufferString(content(dir, "results.csv"))).ReadAll()
	Expect(err).NotTo(HaveOccurred())
	for _, row := range rows[1:] {
		for i, cell := range row {
			columns[rows[0][i]] = append(columns[rows[0][i]], cell)
		}
	}
	return dir, columns
}
