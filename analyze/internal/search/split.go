package search

import (
	"iter"
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
)

// A region is a set of nodes within which one side of a split is sought: a
// strongly connected component, or all that the target trusts.
type region struct {
	nodes  []int32
	whole  *problem.Problem
	near   *problem.Problem // see alone
	quorum *view            // made when SplitTest first needs it
	floor  int              // no fewer faulty groups can give it a quorum
}

// alone returns the region and those that it lists. Most regions are never asked for that.
func (r *region) alone() *problem.Problem {
	if r.near == nil {
		r.near = r.whole.Around(r.nodes)
	}
	return r.near
}

// A splitter takes the regions two at a time. That keeps a network's many
// followers out of each other's search, and most of them out of any.
type splitter struct {
	p        *problem.Problem
	m        *meter.Meter
	target   *region
	regions  []*region // by floor
	solvers  map[[2]*region]*solver
	last     *solver // the one at work, or that last was
	contrary bool
}

// newSplitter keeps two of the followers that share a quorum set, unless every node is asked for.
// Nobody lists a follower, so any two of them serve as well as any others.
func newSplitter(m *meter.Meter, p *problem.Problem, everyNode bool) *splitter {
	sp := &splitter{p: p, m: m, solvers: map[[2]*region]*solver{}}
	if p.Target != problem.None {
		sp.target = newRegion(m, p, p.Trusted())
	}
	anyone, followers := p.Untargeted(), map[int32]int{}
	for _, nodes := range p.Components() {
		if v := nodes[0]; !everyNode && len(p.NodeUsers[v]) == 0 && v != p.Target {
			if followers[p.Root[v]]++; spareFollowers.cuts(followers[p.Root[v]] > 2) {
				continue
			}
		}
		if r := newRegion(m, anyone, nodes); r.floor < never {
			sp.regions = append(sp.regions, r)
		}
	}
	slices.SortStableFunc(sp.regions, func(a, b *region) int { return a.floor - b.floor })
	return sp
}

func newRegion(m *meter.Meter, p *problem.Problem, nodes []int32) *region {
	q := p.Around(nodes)
	prices := make([]int32, q.Len())
	for v, root := range q.Root {
		if root == circuit.False {
			prices[v] = 1
		}
	}
	pr := newPricer(q)
	m.Tick(10_000 + 100*pr.cost)
	pr.run(prices, false)
	r := &region{nodes: nodes, whole: p, floor: never}
	for v, root := range q.Root {
		if q.Anchor(int32(v)) {
			r.floor = min(r.floor, int(pr.gate[root]))
		}
	}
	if len(nodes) > 1 {
		r.near = q
	}
	return r
}

// pairs yields the regions of sides A and B, among those that are possible.
func (sp *splitter) pairs(budget int, possible func(*region) bool) iter.Seq2[*region, *region] {
	return func(yield func(a, b *region) bool) {
		if t := sp.target; t != nil && (t.floor > budget || !possible(t)) {
			return
		}
		var seen []*region
		for _, b := range sp.regions {
			if regionFloor.cuts(b.floor > budget) {
				return
			}
			if !possible(b) {
				continue
			}
			if seen = append(seen, b); sp.target != nil {
				seen = []*region{sp.target}
			}
			for _, a := range seen {
				if !yield(a, b) {
					return
				}
			}
		}
	}
}

func (sp *splitter) solver(a, b *region) *solver {
	if s := sp.solvers[[2]*region{a, b}]; s != nil {
		return s
	}
	q := a.alone()
	if a != b {
		q = sp.p.Around(slices.Concat(a.nodes, b.nodes))
	}
	may := func(r *region) []bool {
		return q.Marks(func(v int32) bool {
			_, inside := slices.BinarySearch(r.nodes, sp.p.Index(q.Origin[v]))
			return inside || q.Agreeable[v]
		})
	}
	s := newSolver(newModel(sp.m, q, may(a), may(b)), a == b, sp.contrary)
	if len(sp.solvers) < maxSolvers {
		sp.solvers[[2]*region{a, b}] = s
	}
	return s
}

// Splitting returns a smallest splitting set of at most limit groups, or nil.
func Splitting(m *meter.Meter, p *problem.Problem, limit int, report func(problem.Bounds)) *problem.Witness {
	return deepen(m, limit, withLists(p, 2, splitDecider), report)
}

func splitDecider(m *meter.Meter, p *problem.Problem, contrary bool) decider {
	sp := newSplitter(m, p, false)
	sp.contrary = contrary
	return decider{sp.within, func(budget int) *problem.Witness {
		if sp.last == nil {
			return nil
		}
		return sp.last.guess(budget)
	}}
}

func (sp *splitter) within(budget int) *problem.Witness {
	for a, b := range sp.pairs(budget, func(*region) bool { return true }) {
		sp.last = sp.solver(a, b)
		if w := sp.last.within(budget); w != nil {
			return w
		}
	}
	return nil
}
