package cli

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/tramsim/tram/sim"
)

// progress draws a bar on a terminal, once a run has lasted long enough to need one.
type progress struct {
	label string
	until sim.Time // 0 if unknown
	start time.Time
	bar   *progressbar.ProgressBar
}

const (
	progressDelay = 300 * time.Millisecond
	progressSteps = 1000
)

func newProgress(label string, until sim.Time) *progress {
	return &progress{label: label, until: until, start: time.Now()}
}

func (p *progress) callback() func(sim.Time) {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	return p.show
}

// A bar that cannot be drawn is no reason to stop a run, so its errors are dropped.
func (p *progress) show(now sim.Time) {
	if time.Since(p.start) < progressDelay {
		return
	}
	if p.bar == nil {
		steps := progressSteps
		if p.until == 0 {
			steps = -1 // a spinner
		}
		p.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(p.label),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	if p.until == 0 {
		_ = p.bar.Add(1)
	} else {
		_ = p.bar.Set(min(int(progressSteps*float64(now)/float64(p.until)), progressSteps-1))
	}
}

func (p *progress) close() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}

// clear makes room for a line of text.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
