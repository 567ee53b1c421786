// Package encode is the SAT engine. It gives each node and each distinct set a
// variable on each side and each threshold a totalizer, and uses no symmetry
// and no counting argument, so that it can check the search engine.
package encode

import (
	"errors"
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
	"github.com/quorate/quorate/sat"
)

// maxClauses keeps a formula and its solver within a few gigabytes.
const maxClauses = 10_000_000

// errTooLarge means that a question's formula would not fit in memory.
var errTooLarge = errors.New("the network is too large to encode for a SAT solver")

// A Formula is satisfiable exactly when a set of some kind exists.
type Formula struct {
	cnf    sat.CNF
	p      *problem.Problem
	m      *meter.Meter
	groups []sat.Lit // one for each group: it is in the set
	chosen []sat.Lit // by node: its group's, or 0
	lying  []sat.Lit // by node, in a split: it lies, or 0 if it cannot
	sides  [2][]sat.Lit

	// refine, if set, returns a true clause that the witness breaks, or false if
	// the witness is right.
	refine func(*problem.Witness) ([]sat.Lit, bool)
}

func newFormula(m *meter.Meter, p *problem.Problem) *Formula {
	f := &Formula{p: p, m: m, chosen: make([]sat.Lit, p.Len())}
	_, members := p.Groups()
	for _, nodes := range members {
		lit := f.cnf.Var()
		f.groups = append(f.groups, lit)
		for _, v := range nodes {
			f.chosen[v] = lit
		}
	}
	return f
}

// estimate is about the clauses of a totalizer for k of n.
func estimate(k, n int) int64 { return int64(n) * int64(max(1, min(k, n-k+1))) * 2 }

// estimateAll is the same for one copy of all a problem's gates.
func estimateAll(p *problem.Problem) (clauses int64) {
	for _, g := range p.Gates {
		clauses += estimate(int(g.Need), int(g.Size()))
	}
	return clauses
}

// Fits reports whether both sides of a split can be encoded with room to spare.
func Fits(p *problem.Problem) bool { return 3*estimateAll(p) < maxClauses }

func (f *Formula) atLeast(k int, lits []sat.Lit) sat.Lit {
	size := estimate(k, len(lits))
	if int64(f.cnf.Len())+size > maxClauses {
		meter.Must(errTooLarge)
	}
	f.m.Tick(int(size) * 50)
	return f.cnf.AtLeast(k, lits)
}

// oneOf requires one of lits. A long clause is cut up, because the built-in
// solver reads a clause in quadratic time.
func (f *Formula) oneOf(lits []sat.Lit) {
	if len(lits) > 256 {
		lits = []sat.Lit{f.atLeast(1, lits)}
	}
	f.cnf.Add(lits...)
}

// gates returns a literal for each gate, which implies that need(gate) of its
// members' literals hold.
func (f *Formula) gates(nodes []sat.Lit, need func(*circuit.Gate) int32) []sat.Lit {
	out := make([]sat.Lit, len(f.p.Gates))
	var members []sat.Lit
	for id := range f.p.Gates {
		g := &f.p.Gates[id]
		members = members[:0]
		for _, v := range g.Nodes {
			members = append(members, nodes[v])
		}
		for _, in := range g.Inner {
			members = append(members, out[in])
		}
		out[id] = f.atLeast(int(need(g)), members)
	}
	return out
}

// side returns the members of a set with an anchor, each satisfied by the set
// and, in a split, the nodes that lie.
func (f *Formula) side(anchor func(int32) bool) []sat.Lit {
	member, counts := make([]sat.Lit, f.p.Len()), make([]sat.Lit, f.p.Len())
	var anchors []sat.Lit
	for v := range int32(f.p.Len()) {
		member[v] = f.cnf.Var()
		counts[v] = member[v]
		if f.lying != nil && f.lying[v] != 0 {
			counts[v] = f.cnf.Var()
			f.cnf.Add(-counts[v], member[v], f.lying[v])
			f.cnf.Add(-member[v], -f.lying[v])
		}
		if anchor(v) {
			anchors = append(anchors, member[v])
		}
	}
	holds := f.gates(counts, func(g *circuit.Gate) int32 { return g.Need })
	for v, root := range f.p.Root {
		f.cnf.Add(-member[v], holds[root])
	}
	f.oneOf(anchors)
	return member
}

// Quorum asks for groups that hold a quorum.
func Quorum(m *meter.Meter, p *problem.Problem) *Formula {
	f := newFormula(m, p)
	f.sides[0] = f.side(p.Anchor)
	for v, lit := range f.chosen {
		if lit != 0 {
			f.cnf.Add(-f.sides[0][v], lit)
		}
	}
	return f
}

// Splitting asks for groups, liars among their nodes, and two sides.
func Splitting(m *meter.Meter, p *problem.Problem) *Formula {
	f := newFormula(m, p)
	f.lying = slices.Clone(f.chosen)
	_, members := p.Groups()
	for _, nodes := range members {
		if len(nodes) == 1 {
			continue
		}
		for _, v := range nodes {
			f.lying[v] = f.cnf.Var()
			f.cnf.Add(-f.lying[v], f.chosen[v])
		}
	}
	f.sides = [2][]sat.Lit{f.side(p.Anchor), f.side(p.Untargeted().Anchor)}
	for v := range p.Len() {
		f.cnf.Add(-f.sides[0][v], -f.sides[1][v])
	}
	return f
}

// AtMost returns the formula with the set limited to so many groups.
func (f *Formula) AtMost(limit int) *sat.CNF {
	cnf := f.cnf.Clone()
	if limit < len(f.groups) {
		if int64(cnf.Len())+estimate(limit+1, len(f.groups)) > maxClauses {
			meter.Must(errTooLarge)
		}
		cnf.Add(cnf.AtMost(limit, f.groups))
	}
	return cnf
}

// Whole reports whether the formula says all without rounds of refinement.
func (f *Formula) Whole() bool { return f.refine == nil }

// Groups returns the variable of each group, in the order of the problem's.
func (f *Formula) Groups() []sat.Lit { return f.groups }
