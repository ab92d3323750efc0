package channel

import (
	"context"
	"errors"
	"slices"
	"time"
)

// None is the index that the forms of Alt return when they chose no case.
const None = -1

// A Case is one alternative of an Alt, made by [Receiver.Into]. The zero Case
// is never chosen, like an occam guard whose condition is false.
type Case struct {
	in    *inbox
	store func(fingerprint uint32, data []byte) error
}

func (c Case) enabled() bool { return c.in != nil }

// Alt blocks until one of the cases is ready, receives on that one alone, and
// returns its index. Of several that are ready it takes the one served least
// recently, so none starves.
//
// A channel that is closed or has failed is ready, and Alt returns its index
// with the error. If ctx ends, Alt returns None and the cause.
func Alt(ctx context.Context, cases ...Case) (int, error) {
	if !slices.ContainsFunc(cases, Case.enabled) {
		return None, errors.New("channel: an Alt with no enabled case would block for ever")
	}
	return alt(ctx, nil, cases)
}

// AltTimeout is Alt, but returns None and no error if no case becomes ready in time.
func AltTimeout(ctx context.Context, timeout time.Duration, cases ...Case) (int, error) {
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	return alt(ctx, timer.C, cases)
}

// TryAlt is Alt, but returns None and no error if no case is ready now.
func TryAlt(cases ...Case) (int, error) {
	chosen, err := choose(cases)
	if chosen == None {
		// The caller may be polling in a loop on the only processor.
		if i := slices.IndexFunc(cases, Case.enabled); i >= 0 {
			cases[i].in.sw.yield()
		}
	}
	return chosen, err
}

func alt(ctx context.Context, expired <-chan time.Time, cases []Case) (int, error) {
	// Watch before looking, so that no arrival falls between the two.
	wake := make(chan struct{}, 1)
	for _, c := range cases {
		if c.enabled() {
			c.in.watch(wake)
			defer c.in.unwatch(wake)
		}
	}
	for ctx.Err() == nil {
		if chosen, err := choose(cases); chosen != None {
			return chosen, err
		}
		select {
		case <-wake:
		case <-ctx.Done():
		case <-expired:
			return None, nil
		}
	}
	return None, context.Cause(ctx)
}

// choose receives on the ready case that was served least recently.
func choose(cases []Case) (int, error) {
	for {
		best := None
		var oldest, newest uint64
		for i, c := range cases {
			if !c.enabled() {
				continue
			}
			served := c.in.served.Load()
			newest = max(newest, served)
			if ready, _ := c.in.state(); ready && (best == None || served < oldest) {
				best, oldest = i, served
			}
		}
		if best == None {
			return None, nil
		}
		c := cases[best]
		if done, err := c.in.receive(c.store); done {
			c.in.served.Store(newest + 1)
			return best, err
		}
		// The value was withdrawn, or another receiver was quicker.
	}
}
