package search

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
)

// SplitTest returns a function that finds two sides if exactly the given nodes
// of p, which lie within so many groups, are a splitting set. It is for asking often.
func SplitTest(m *meter.Meter, p *problem.Problem) func(faulty problem.Bits, groups int) *problem.Witness {
	sp := newSplitter(m, p, true)
	return func(faulty problem.Bits, groups int) *problem.Witness {
		for a, b := range sp.pairs(groups, func(r *region) bool { return sp.holdsQuorum(r, faulty) }) {
			if a != b && a != sp.target && !slices.Contains(b.alone().Agreeable, true) {
				return &problem.Witness{Sides: [2][]int32{a.members(), b.members()}}
			}
			s := sp.solver(a, b)
			for v, origin := range s.p.Origin {
				if s.statuses[v] = barred; faulty.Has(p.Index(origin)) {
					s.statuses[v] = lying
				}
			}
			if w := s.solve(0); w != nil {
				return w
			}
		}
		return nil
	}
}

// A view finds a region's greatest quorum for given faulty nodes.
type view struct {
	dense        *problem.Dense
	nodes        []int32 // in the splitter's numbers
	alive, given problem.Bits
}

func (sp *splitter) holdsQuorum(r *region, faulty problem.Bits) bool {
	q := r.alone()
	if r.quorum == nil {
		r.quorum = &view{dense: q.Dense(), alive: q.NewBits(), given: q.NewBits()}
		for _, origin := range q.Origin {
			r.quorum.nodes = append(r.quorum.nodes, sp.p.Index(origin))
		}
	}
	view := r.quorum
	clear(view.alive)
	clear(view.given)
	for v, node := range view.nodes {
		if faulty.Has(node) {
			view.given.Add(int32(v))
		} else if q.Root[v] != circuit.False {
			view.alive.Add(int32(v))
		}
	}
	sp.m.Tick(3*view.dense.Cost + 2*len(view.nodes))
	return view.dense.Prune(view.alive, view.given)
}

// members lists the quorum that holdsQuorum last found, in the network's numbers.
func (r *region) members() (nodes []int32) {
	for v, origin := range r.alone().Origin {
		if r.quorum.alive.Has(int32(v)) {
			nodes = append(nodes, origin)
		}
	}
	return nodes
}
