package search

import (
	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
)

// Quorum returns a quorum within the fewest groups, at most limit, or nil.
func Quorum(m *meter.Meter, p *problem.Problem, limit int, report func(problem.Bounds)) *problem.Witness {
	return deepen(m, limit, withLists(p, 1, quorumDecider), report)
}

func quorumDecider(m *meter.Meter, p *problem.Problem, contrary bool) decider {
	var solvers []*solver
	for _, nodes := range p.CoreParts() {
		q := p.Within(nodes)
		solvers = append(solvers, newSolver(newModel(m, q, q.Marks(func(int32) bool { return true })), false, contrary))
	}
	last := 0
	within := func(budget int) *problem.Witness {
		for last = range solvers {
			if w := solvers[last].within(budget); w != nil {
				return w
			}
		}
		return nil
	}
	return decider{within, func(budget int) *problem.Witness {
		if len(solvers) == 0 {
			return nil
		}
		return solvers[last].guess(budget)
	}}
}
