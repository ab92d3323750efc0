package node_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/tramsim/tram/node"
	"github.com/tramsim/tram/topologies"
)

func benchRun(b *testing.B, spec string, j job, onReport func(int, []byte) error) {
	b.Helper()
	machine, err := topologies.Parse(spec)
	if err != nil {
		b.Fatal(err)
	}
	c := node.Config{Machine: machine, Workers: true, Input: j.input(), OnReport: onReport}
	if _, err := node.Run(b.Context(), c); err != nil {
		b.Fatal(err)
	}
}

// BenchmarkLockStep reports what it adds to a step to exchange 4 KB each way
// with every neighbouring worker process. Boot and work are not counted.
func BenchmarkLockStep(b *testing.B) {
	for _, c := range []struct {
		machine string
		work    time.Duration
	}{{"line:2", 0}, {"line:2", 100 * time.Microsecond}, {"torus:2x2", 0}} {
		b.Run(c.machine+"/work="+c.work.String(), func(b *testing.B) {
			benchRun(b, c.machine, job{Name: "lock-step", Count: b.N, Size: 4096, Work: c.work}, func(_ int, msg []byte) error {
				ns, err := strconv.ParseFloat(string(msg), 64)
				b.ReportMetric(ns/float64(b.N)-float64(c.work), "ns/op")
				return err
			})
		})
	}
}

// BenchmarkRun times a whole run in which every worker greets every other.
func BenchmarkRun(b *testing.B) {
	for _, machine := range []string{"torus:2x2", "torus:8x8"} {
		b.Run(machine, func(b *testing.B) {
			for b.Loop() {
				benchRun(b, machine, job{Name: "greet"}, nil)
			}
		})
	}
}
