package analyze

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/quorate/quorate/analyze/internal/encode"
	"github.com/quorate/quorate/analyze/internal/enumerate"
	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/analyze/internal/search"
	"github.com/quorate/quorate/internal/base/circuit"
)

// How many ticks the search has to itself. Real networks need fewer, so they never pay for an
// encoding. SAT seldom proves a size first, but it is a match for the search on a verdict.
const (
	headStart        = 30_000_000
	verdictHeadStart = 1_000_000
	headStartPerNode = 40_000 // for the search to set itself up
)

// How many times the other's work the favourite of a race gets. On a verdict they are even.
const favouriteOdds = 6

// isCircles reports many nodes, nearly each with a small set of its own. There is little to count
// there, and much to learn from conflicts, so SAT is the favourite.
func isCircles(p *problem.Problem) bool {
	const fewest, smallSet = 60, 12
	sets, mentions := map[int32]bool{}, 0
	for _, root := range p.Root {
		if root != circuit.False && !sets[root] {
			sets[root] = true
			p.EachNode(root, func(int32) { mentions++ })
		}
	}
	return len(sets) >= fewest && 5*len(sets) >= 4*p.Len() && mentions <= smallSet*len(sets)
}

// A contest is one question put to both engines.
type contest struct {
	p         *problem.Problem
	limit     int
	headStart int64
	search    func(*meter.Meter, *problem.Problem, int, func(problem.Bounds)) *problem.Witness
	formula   func(*meter.Meter, *problem.Problem) *encode.Formula
}

// run returns a smallest witness, or nil. If the context ends first, it returns
// the best bounds of either engine, and exact is false.
//
// In a race the engine that needs fewer ticks wins, whichever finishes first by
// the clock, so the witness is the same on every run.
func (q *question) run(ctx context.Context, c contest) (known problem.Bounds, exact bool, err error) {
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
	bySearch := func(m *meter.Meter) *problem.Witness { return c.search(m, c.p, c.limit, report) }
	circles := q.kind == SplittingSets && isCircles(c.p)
	var clique *problem.Witness
	if circles && q.Engine == Auto {
		if clique = search.Clique(c.p); clique != nil {
			c.limit = len(clique.Groups) - 1
			report(problem.Bounds{Best: clique})
		}
	}
	bySAT := func(m *meter.Meter) *problem.Witness {
		return c.formula(m, c.p).Smallest(q.Solver, c.limit, report)
	}
	var w *problem.Witness
	q.decider = max(q.Engine, Search)
	switch m := meter.New(ctx); q.Engine {
	case Search:
		err = meter.Run(func() { w = bySearch(m) })
	case SAT:
		err = meter.Run(func() { w = bySAT(m) })
	default:
		engines, names, odds := [2]func(*meter.Meter) *problem.Witness{bySearch, bySAT}, [2]Engine{Search, SAT}, int64(favouriteOdds)
		if c.limit == 0 {
			odds = 1
		}
		if circles {
			engines[0], engines[1], names, odds = bySAT, bySearch, [2]Engine{SAT, Search}, favouriteOdds
		}
		var secondWon bool
		w, secondWon, err = meter.Favour(m, c.headStart+headStartPerNode*int64(c.p.Len()), odds, engines[0], engines[1])
		if q.decider = names[0]; secondWon {
			q.decider = names[1]
		}
	}
	w = cmp.Or(w, clique)
	switch {
	case err != nil && ctx.Err() == nil:
		return known, false, err
	case known.Best != nil && (len(known.Best.Groups) < known.AtLeast || err == nil && (w == nil || len(known.Best.Groups) < len(w.Groups))):
		return known, false, errors.Join(errors.New("the two engines disagree"), errBug)
	case err != nil:
		return known, known.Best != nil && len(known.Best.Groups) == known.AtLeast, nil
	case w == nil:
		return problem.Bounds{}, true, nil
	}
	return problem.Bounds{AtLeast: len(w.Groups), Best: w}, true, nil
}

// splitTest returns the engine's test of one set, for a listing. Under Auto, a
// test that the search is slow to settle is raced against SAT.
func (q *question) splitTest(m *meter.Meter, p *problem.Problem) enumerate.SplitTest {
	if q.Engine == SAT {
		return encode.SplitTest(m, p, q.Solver)
	}
	bySearch := search.SplitTest(m, p)
	if q.Engine == Search {
		return bySearch
	}
	return func(faulty problem.Bits, groups int) (quick *problem.Witness) {
		if m.Try(headStart, func() { quick = bySearch(faulty, groups) }) {
			return quick
		}
		w, satWon, err := meter.Race(m, 0,
			func(*meter.Meter) *problem.Witness { return bySearch(faulty, groups) },
			func(m *meter.Meter) *problem.Witness { return encode.SplitTest(m, p, nil)(faulty, groups) })
		if meter.Must(err); satWon {
			bySearch = search.SplitTest(m, p) // what the loser has cached depends on timing
		}
		return w
	}
}

var errBug = errors.New("internal error; please report it with the input")
