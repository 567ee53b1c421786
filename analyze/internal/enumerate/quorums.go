package enumerate

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
)

// Quorums returns a walker of the minimal sets of groups that hold a quorum.
func Quorums(m *meter.Meter, p *problem.Problem) *Walker { return newQuorums(m, p).Walker }

func newQuorums(m *meter.Meter, p *problem.Problem) *quorums {
	w := &Walker{p: p, m: m, Units: p.Units()}
	w.levels = p.QuorumLevels(w.Units)
	q := &quorums{Walker: w, dense: p.Dense(), alive: p.NewBits(), unitOf: slices.Repeat([]int{-1}, p.Len())}
	q.free = p.NewBits(problem.Members(p.Marks(func(v int32) bool { return p.Group[v] == problem.None }))...)
	for u, unit := range w.Units {
		w.mark(func(v int32) { q.unitOf[v] = u }, u, 0, len(unit.Groups))
	}
	w.has = q
	return q
}

type quorums struct {
	*Walker
	dense       *problem.Dense
	free, alive problem.Bits
	unitOf      []int
}

func (q *quorums) within(nodes problem.Bits) bool {
	q.m.Tick(2 * q.dense.Cost)
	for i := range q.alive {
		q.alive[i] = nodes[i] | q.free[i]
	}
	return q.dense.Prune(q.alive, nil)
}

func (q *quorums) holds(f *frame) bool { return q.within(f.chosen) }

// branch requires each chosen group to have a node in the greatest quorum that
// is still allowed, since a minimal set has no group that its quorum misses.
func (q *quorums) branch(f *frame) (unit, level int) {
	if f.narrowed {
		if !q.within(f.allowed) {
			return -1, 0
		}
		for u, level := range f.level {
			if level > 0 && !slices.ContainsFunc(q.Units[u].Members[0], q.alive.Has) {
				return -1, 0
			}
		}
		q.dropDead(f, q.alive)
		f.narrowed = false
	}
	// Growing towards an unsatisfied member keeps bystanders out of the set.
	q.dense.Eval(f.chosen)
	for u, level := range f.level {
		if level > 0 {
			if wanted := q.wanted(f, q.p.Root[q.Units[u].Members[0][0]]); wanted >= 0 {
				return wanted, q.next(f, wanted)
			}
		}
	}
	return q.anyOpen(f)
}

// wanted returns an open unit that would help a gate that fails, or -1.
func (q *quorums) wanted(f *frame, gate int32) int {
	if q.dense.Holds(gate) {
		return -1
	}
	g := &q.p.Gates[gate]
	for _, v := range g.Nodes {
		if f.allowed.Has(v) && !f.chosen.Has(v) {
			return q.unitOf[v]
		}
	}
	for _, in := range g.Inner {
		if u := q.wanted(f, in); u >= 0 {
			return u
		}
	}
	return -1
}
