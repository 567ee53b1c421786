package analyze

import (
	"context"
	"errors"
	"sync"

	"github.com/quorate/quorate/analyze/internal/encode"
	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
)

// headStart is how many ticks the search has to itself. Real networks need far
// fewer, so they never pay for an encoding.
const headStart = 100_000_000

// A contest is one question put to both engines.
type contest struct {
	p       *problem.Problem
	limit   int
	search  func(*meter.Meter, *problem.Problem, int, func(problem.Bounds)) *problem.Witness
	formula func(*meter.Meter, *problem.Problem) *encode.Formula
}

type finish struct {
	witness *problem.Witness
	ticks   int64
	err     error
}

// run returns a smallest witness, or nil. If the context ends first, it returns
// the best bounds of either engine, and exact is false.
//
// In a race the engine that needs fewer ticks wins, whichever finishes first by
// the clock, so the witness is the same on every run.
func (q *question) run(ctx context.Context, c contest) (known problem.Bounds, exact bool, _ error) {
	var mu sync.Mutex
	report := func(b problem.Bounds) {
		mu.Lock()
		defer mu.Unlock()
		known.AtLeast = max(known.AtLeast, b.AtLeast)
		if b.Best != nil && (known.Best == nil || len(b.Best.Groups) < len(known.Best.Groups)) {
			known.Best = b.Best
		}
		if q.Progress != nil {
			atMost := -1
			if known.Best != nil {
				atMost = len(known.Best.Groups)
			}
			q.Progress(known.AtLeast, atMost)
		}
	}
	attempt := func(m *meter.Meter, engine Engine) (f finish) {
		f.err = meter.Run(func() {
			if engine == SAT {
				f.witness = c.formula(m, c.p).Smallest(q.Solver, c.limit, report)
			} else {
				f.witness = c.search(m, c.p, c.limit, report)
			}
			m.Finish()
		})
		f.ticks = m.Used()
		return f
	}

	m := meter.New(ctx)
	var rival chan finish
	if q.Engine == Auto {
		m.After(headStart, func() {
			rival = make(chan finish, 1)
			go func(m *meter.Meter) { rival <- attempt(m, SAT) }(m.Rival())
		})
	}
	won := attempt(m, q.Engine)
	if rival != nil {
		other := <-rival
		if err := agree(won, other); err != nil {
			return known, false, err
		}
		if other.err == nil && (won.err != nil || other.ticks < won.ticks) {
			won = other
		}
	}
	switch {
	case won.err == nil && won.witness == nil:
		return problem.Bounds{}, true, nil
	case won.err == nil:
		return problem.Bounds{AtLeast: len(won.witness.Groups), Best: won.witness}, true, nil
	case ctx.Err() != nil:
		return known, known.Best != nil && len(known.Best.Groups) == known.AtLeast, nil
	}
	return known, false, won.err
}

var errBug = errors.New("internal error; please report it with the input")

func agree(a, b finish) error {
	if a.err == nil && b.err == nil &&
		((a.witness == nil) != (b.witness == nil) || a.witness != nil && len(a.witness.Groups) != len(b.witness.Groups)) {
		return errors.Join(errors.New("the two engines disagree"), errBug)
	}
	return nil
}
