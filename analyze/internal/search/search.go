// Package search is the engine that finds smallest sets by counting.
//
// Proving that no smaller set exists is a counting argument, such as "two sets
// of 11 among 16 organisations share 6", which clause learning makes slowly.
// The search makes it directly. Quorums and splitting sets are one constraint
// problem over organisations (model.go, options.go, solver.go, bound.go).
// Blocking sets follow the cascade instead (blocking.go).
package search

import (
	"math"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
)

// never is the price of the impossible. Sums of prices saturate at it.
const never = math.MaxInt32 / 4

// firstEffort is what the first look for any witness may cost, in ticks.
const firstEffort = 1 << 20

// deepen finds a smallest witness of at most limit groups, given a complete
// procedure for "is there one within this budget?".
//
// Raising the budget from below proves the lower bound, and the first witness
// found that way is smallest. So that a timeout has a witness to show, part of
// the effort of each step is spent again on lowering the best one from above.
func deepen(m *meter.Meter, limit int, within func(budget int) *problem.Witness, report func(problem.Bounds)) *problem.Witness {
	var b problem.Bounds
	ask := func(budget int) {
		if w := within(budget); w != nil {
			b.Best, limit = w, len(w.Groups)-1
		} else {
			b.AtLeast = budget + 1
		}
		report(b)
	}
	if limit > 0 {
		m.Try(firstEffort, func() { ask(limit) })
	}
	for b.AtLeast <= limit {
		start := m.Used()
		ask(b.AtLeast)
		if effort := m.Used() - start; effort > firstEffort {
			m.Try(effort, func() {
				for b.AtLeast <= limit {
					ask(limit)
				}
			})
		}
	}
	return b.Best
}
