package tram

// The Auto kernel measures rather than guesses. It starts sequentially. Once the
// run is seen to be long, it pauses and races a parallel run, from the start, to
// the point that it has reached. If the parallel run gets there sooner it
// carries on; if not, the sequential run resumes. Both give the same answer, so
// the race costs only its own time, which is kept to a small share of the whole.

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/tramsim/tram/sim"
)

const (
	// A race is run when the sequential run has taken at least shortestRace, and
	// all races together would stay within raceShare of its expected length.
	shortestRace = 12 * time.Millisecond
	raceShare    = 0.05

	// The parallel run wins if it needs at most this share of the sequential time.
	winningRatio = 0.9

	// A model's work often grows as it fills, so a lost race is run again once
	// the sequential run is this many times as old.
	rematch = 4

	// Fewer entities than this on an LP seldom pay for a barrier.
	entitiesPerLP = 64
)

var (
	errOvertaken = errors.New("a parallel run is faster")
	errTooSlow   = errors.New("the parallel run is no faster")
)

func (s *Simulation) runAuto(ctx context.Context, o Options) (*Result, error) {
	if o.Machine.Len() > 1 || o.LPs > 1 {
		p, err := s.prepareParallel(o, new(int64), o.watcher())
		if err != nil {
			return nil, err
		}
		r, err := s.launch(ctx, p)
		return explain(r, err, "it suits the lookahead between these LPs")
	}
	cores := min(runtime.GOMAXPROCS(0), runtime.NumCPU())
	race := &race{s: s, ctx: ctx, options: o, start: time.Now(), next: shortestRace, verdict: "the run is too short to gain from more cores"}
	race.options.LPs = min(cores, max(s.model.Entities/entitiesPerLP, 2), s.model.Entities)
	watch := race.watch
	switch {
	case o.LPs == 1 || race.options.LPs == 1:
		watch, race.verdict = o.watcher(), "there is only one LP or one core to use"
	case o.Until == sim.Never:
		watch, race.verdict = o.watcher(), "with no end time, a trial of more cores might not pay"
	}
	o.Kernel = Seq
	r, err := s.run(ctx, o, &race.written, watch)
	if errors.Is(err, errOvertaken) {
		r, err = race.finish()
	}
	return explain(r, err, race.verdict)
}

func explain(r *Result, err error, choice string) (*Result, error) {
	if err == nil {
		r.Choice = choice
	}
	return r, err
}

// prepareParallel picks the kernel for LPs that are already decided.
func (s *Simulation) prepareParallel(o Options, written *int64, progress func(int64) error) (*prepared, error) {
	o.Kernel = SPED
	p, err := s.prepare(o, written, progress)
	switch {
	case err != nil:
		return nil, err
	case p.monitor.Lookahead() == 0:
		o.Kernel = TimeWarp // the others could run only one timestamp at a time
	case s.model.Everywhere == int64(sim.Never):
		o.Kernel = CMB // an LP need wait only for its neighbours
	default:
		return p, nil
	}
	return s.prepare(o, written, progress)
}

type race struct {
	s       *Simulation
	ctx     context.Context
	options Options // of the parallel run
	written int64
	verdict string

	start time.Time     // of the sequential run, moved on by each pause
	spent time.Duration // on races
	next  time.Duration // the age at which to race

	finish func() (*Result, error) // waits for the parallel run that won
}

// watch is told the sequential run's progress, and pauses it for as long as it takes.
func (r *race) watch(now int64) error {
	if r.options.Progress != nil {
		r.options.Progress(sim.Time(now))
	}
	age := time.Since(r.start)
	expected := age.Seconds() * float64(r.options.Until) / float64(now+1)
	if age < r.next || now == 0 || (r.spent+age).Seconds() > raceShare*expected {
		return nil
	}
	paused := time.Now()
	if r.challenge(now, age) {
		return errOvertaken
	}
	lost := time.Since(paused)
	r.start, r.spent, r.next = r.start.Add(lost), r.spent+lost, rematch*age
	r.verdict = fmt.Sprintf("a trial of %d LPs was no faster", r.options.LPs)
	return nil
}

// challenge starts a parallel run, and reports whether it reached goal in time.
func (r *race) challenge(goal int64, toBeat time.Duration) bool {
	start, allowed := time.Now(), time.Duration(winningRatio*float64(toBeat))
	won, ended := make(chan struct{}), make(chan struct{})
	var (
		result *Result
		err    error
		ahead  bool
	)
	progress := func(now int64) error {
		switch took := time.Since(start); {
		case ahead && r.options.Progress != nil:
			r.options.Progress(sim.Time(now))
		case ahead:
		case now >= goal && float64(took)*float64(goal) <= float64(allowed)*float64(now):
			ahead = true
			close(won)
		case took > allowed:
			return errTooSlow
		}
		return nil
	}
	go func() {
		defer close(ended)
		var p *prepared
		if p, err = r.s.prepareParallel(r.options, &r.written, progress); err == nil {
			result, err = r.s.launch(r.ctx, p)
		}
	}()
	select {
	case <-won:
	case <-ended:
		if errors.Is(err, errTooSlow) {
			return false
		}
	}
	r.verdict = "it was faster than seq in a trial"
	r.finish = func() (*Result, error) {
		<-ended
		return result, err
	}
	return true
}
