// Package search is the engine that finds smallest sets by counting.
//
// Proving that no smaller set exists is a counting argument, such as "two sets
// of 11 among 16 organisations share 6", which clause learning makes slowly.
// The search makes it directly. Quorums and splitting sets are one constraint
// problem over organisations (model.go, options.go), searched depth first
// (solver.go, narrow.go) under Lagrangian bounds (bound.go, relax.go).
// Flat lists that are nearly the same have a search of their own (lists.go).
// Blocking sets follow the cascade instead (blocking.go, hopeful.go, matter.go).
//
// An answer rests on all of those, and on the invariants in symmetry.go. Nothing in
// clique.go, decide.go, simplex.go, tuning.go or wander.go can make one wrong.
package search

import (
	"math"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
)

// never is the price of the impossible. Sums of prices saturate at it.
const never = math.MaxInt32 / 4

// A decider looks for a witness within a budget.
type decider struct {
	// within is complete: nil means that there is none.
	within func(budget int) *problem.Witness
	// guess only hopes to find one sooner, where within last worked. Its nil means nothing.
	guess func(budget int) *problem.Witness
}

// deepen finds a smallest witness of at most limit groups. It calls start for a
// decider that charges the given meter; contrary ones search in another order.
//
// It halves the range while questions are easy. Then it raises the budget from
// below, where the bounds prune best and the first witness is a smallest one.
// Long searches have heavy tails that differ by order, so there two orders race, and
// the one that keeps winning gets ever more of the work.
// So that a timeout has a good witness to show, some of the effort of each step
// is spent again on lowering the best one from above, by local search and then depth first.
func deepen(m *meter.Meter, limit int, start func(m *meter.Meter, contrary bool) decider, report func(problem.Bounds)) *problem.Witness {
	var b problem.Bounds
	d, contrary, odds := start(m, false), false, int64(firstOdds)
	record := func(budget int, w *problem.Witness) {
		if w != nil {
			b.Best, limit = w, len(w.Groups)-1
		} else {
			b.AtLeast = budget + 1
		}
		report(b)
	}
	// try reports whether the question was answered within so many ticks.
	try := func(ticks int64, budget int) bool { return m.Try(ticks, func() { record(budget, d.within(budget)) }) }

	for top := limit; b.AtLeast <= top; top = min(top, limit) {
		if budget := b.AtLeast + min((top-b.AtLeast)/2, b.AtLeast+3); !try(quick, budget) {
			top = budget - 1
		}
	}
	for effort := int64(firstEffort); b.AtLeast <= limit; {
		for until := m.Used() + effort; b.AtLeast <= limit && m.Used() < until; {
			var w *problem.Witness
			if m.Try(until-m.Used(), func() { w = d.guess(limit) }); w == nil {
				break
			}
			record(limit, w)
		}
		for until, step := m.Used()+effort, limit; b.AtLeast < limit && step > 0 && m.Used() < until; {
			step = min(step, (limit-b.AtLeast+1)/2)
			if !try((until-m.Used())/2, limit+1-step) {
				step /= 2
			}
		}
		budget, before := b.AtLeast, m.Used()
		if budget > limit {
			break
		}
		w, second, err := meter.Favour(m, secondOrderAfter, odds,
			func(*meter.Meter) *problem.Witness { return d.within(budget) },
			func(m *meter.Meter) *problem.Witness { return start(m, !contrary).within(budget) })
		meter.Must(err)
		if second {
			contrary, odds = !contrary, firstOdds
			d = start(m, contrary) // what the loser has cached depends on timing
		} else if m.Used()-before > 2*secondOrderAfter {
			odds = min(2*odds, mostOdds)
		}
		record(budget, w)
		effort = min(max(quick, (m.Used()-before)/effortShare), mostEffort)
	}
	return b.Best
}
