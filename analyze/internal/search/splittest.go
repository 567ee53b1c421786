package search

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/circuit"
)

// SplitTest returns a function that tells whether exactly the given nodes of p,
// which make up so many groups, are a splitting set. It is for asking often.
func SplitTest(m *meter.Meter, p *problem.Problem) func(faulty problem.Bits, groups int) bool {
	sp := newSplitter(m, p)
	type view struct {
		dense        *problem.Dense
		nodes        []int32 // in p's numbers
		alive, given problem.Bits
	}
	views := map[*problem.Problem]*view{}
	viewOf := func(q *problem.Problem) *view {
		if views[q] == nil {
			v := &view{dense: q.Dense(), alive: q.NewBits(), given: q.NewBits()}
			for _, origin := range q.Origin {
				i, _ := slices.BinarySearch(p.Origin, origin)
				v.nodes = append(v.nodes, int32(i))
			}
			if len(views) > len(sp.regions)+maxSolvers {
				return v
			}
			views[q] = v
		}
		return views[q]
	}
	return func(faulty problem.Bits, groups int) bool {
		holdsQuorum := func(r *region) bool {
			v := viewOf(r.alone)
			clear(v.alive)
			clear(v.given)
			for i, node := range v.nodes {
				if faulty.Has(node) {
					v.given.Add(int32(i))
				} else if r.alone.Root[i] != circuit.False {
					v.alive.Add(int32(i))
				}
			}
			m.Tick(3*v.dense.Cost + 2*len(v.nodes))
			return v.dense.Prune(v.alive, v.given)
		}
		for a, b := range sp.pairs(groups, holdsQuorum) {
			if a != b && a != sp.target && !slices.Contains(b.alone.Agreeable, true) {
				return true // two components with a quorum each
			}
			s := sp.solver(a, b)
			for i, node := range viewOf(s.p).nodes {
				if s.statuses[i] = barred; faulty.Has(node) {
					s.statuses[i] = taken
				}
			}
			if s.solve(0) != nil {
				return true
			}
		}
		return false
	}
}
