package search

import (
	"math/bits"
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
)

// Flat lists that are nearly the same are decided by what they leave out.
//
// A side does without some nodes: its gap. In a split that is the other side and the nodes that
// neither uses, and all the rest lie. A node can be on a side if its list has no more of the gap
// than its slack. So once the gap's size is fixed, the node needs at least that size less its slack
// among the few nodes that it omits. The search tries each size, and decides who is in the gaps. With
// nothing decided, this is the pair lemma: two lists share all but their slacks and their omissions.

const mostListed = 128

// A pack is a set of up to mostListed nodes.
type pack struct{ low, high uint64 }

func packOf(v int) pack {
	return pack{uint64(1) << v, uint64(1) << uint(v-64)}
}

func (a pack) and(b pack) pack   { return pack{a.low & b.low, a.high & b.high} }
func (a pack) or(b pack) pack    { return pack{a.low | b.low, a.high | b.high} }
func (a pack) minus(b pack) pack { return pack{a.low &^ b.low, a.high &^ b.high} }
func (a pack) size() int         { return bits.OnesCount64(a.low) + bits.OnesCount64(a.high) }
func (a pack) has(v int) bool    { return a.and(packOf(v)) != pack{} }

func (a pack) all(yield func(int) bool) {
	for ; a.low != 0; a.low &= a.low - 1 {
		if !yield(bits.TrailingZeros64(a.low)) {
			return
		}
	}
	for ; a.high != 0; a.high &= a.high - 1 {
		if !yield(64 + bits.TrailingZeros64(a.high)) {
			return
		}
	}
}

type lists struct {
	p                *problem.Problem
	m                *meter.Meter
	sides            int
	everyone, owners pack
	omits, omittedBy []pack
	slack            []int

	size   [2]int // of each side's gap
	unused int    // how many nodes may be in both gaps
	steps  int    // left, after which the general search takes over
}

// gaps says who is known to be in each side's gap, and who not.
type gaps struct{ in, out [2]pack }

// newLists returns nil unless the problem counts nodes with flat lists, which omit less than their slack.
func newLists(m *meter.Meter, p *problem.Problem, sides int) *lists {
	n := p.Len()
	if n > mostListed || n < fewestListed || p.Target != problem.None {
		return nil
	}
	// A node that is assumed down or faulty has no group. Nobody lists it, so it is left out.
	_, groups := p.Groups()
	if slices.ContainsFunc(groups, func(nodes []int32) bool { return len(nodes) > 1 }) {
		return nil
	}
	l := &lists{p: p, m: m, sides: sides, omits: make([]pack, n), omittedBy: make([]pack, n), slack: make([]int, n), steps: listSteps}
	for _, nodes := range groups {
		l.everyone = l.everyone.or(packOf(int(nodes[0])))
	}
	omitted, slack := 0, 0
	for v, root := range p.Root {
		if root == circuit.False {
			continue
		}
		g := &p.Gates[root]
		l.owners, l.omits[v], l.slack[v] = l.owners.or(packOf(v)), l.everyone, len(g.Nodes)-int(g.Need)
		for _, u := range g.Nodes {
			l.omits[v] = l.omits[v].minus(packOf(int(u)))
		}
		if p.Agreeable[v] || len(g.Inner) > 0 || !l.everyone.has(v) || l.omits[v].size()+len(g.Nodes) != len(groups) {
			return nil
		}
		for u := range l.omits[v].all {
			l.omittedBy[u] = l.omittedBy[u].or(packOf(v))
		}
		omitted, slack = omitted+l.omits[v].size(), slack+l.slack[v]
	}
	if omitted*100 > slack*omittedPerSlack {
		return nil
	}
	return l
}

// withLists puts the lists, where they apply, ahead of the general search in its first order.
func withLists(p *problem.Problem, sides int, general func(*meter.Meter, *problem.Problem, bool) decider) func(*meter.Meter, bool) decider {
	return func(m *meter.Meter, contrary bool) decider {
		if l := newLists(m, p, sides); l != nil && !contrary {
			return l.before(func() decider { return general(m, p, false) })
		}
		return general(m, p, contrary)
	}
}

// before hands over to the general search once the steps have run out.
func (l *lists) before(general func() decider) decider {
	var d decider
	return decider{func(budget int) *problem.Witness {
		if w := l.within(budget); w != nil || l.steps >= 0 {
			return w
		}
		if d.within == nil {
			d = general()
		}
		return d.within(budget)
	}, func(budget int) *problem.Witness {
		if d.guess == nil {
			return nil
		}
		return d.guess(budget)
	}}
}

// within is complete unless it leaves steps below 0.
func (l *lists) within(budget int) *problem.Witness {
	n, widest := l.everyone.size(), 0
	for v := range l.owners.all {
		widest = max(widest, l.slack[v]+l.omits[v].size())
	}
	// Any member can be made a liar, so a split with fewer liars gives one with just this many.
	honest := max(n-budget, 2)
	for first := (honest + 1) / 2; l.sides == 2 && first <= min(widest, honest-1); first++ {
		for second := honest - first; second <= first; second++ {
			l.size, l.unused = [2]int{first, second}, first+second-honest
			if w := l.search(gaps{}); w != nil {
				return w
			}
		}
	}
	for left := max(n-budget, 0); l.sides == 1 && left <= min(widest, n-1); left++ {
		// A quorum is a side whose other gap is everyone.
		l.size, l.unused = [2]int{left, n}, left
		if w := l.search(gaps{in: [2]pack{1: l.everyone}}); w != nil {
			return w
		}
	}
	return nil
}

func (l *lists) search(g gaps) *problem.Witness {
	for l.steps--; l.steps >= 0; l.steps-- {
		short, ok := l.narrow(&g)
		if !ok {
			return nil
		}
		side, node, most := 0, -1, -1
		for s := range l.sides {
			sure := short[s].and(g.in[1-s]).and(g.out[s])
			for u := range l.everyone.minus(g.in[s]).minus(g.out[s]).all {
				if use := l.omittedBy[u].and(short[s]).size() + urgencyOfMember*l.omittedBy[u].and(sure).size(); use > most {
					side, node, most = s, u, use
				}
			}
		}
		if node < 0 {
			return l.witness(g.in)
		}
		with := g
		with.in[side] = g.in[side].or(packOf(node))
		if w := l.search(with); w != nil {
			return w
		}
		g.out[side] = g.out[side].or(packOf(node))
	}
	return nil
}

// narrow draws consequences. It returns each side's candidates that still lack omissions in the gap.
func (l *lists) narrow(g *gaps) (short [2]pack, ok bool) {
	for {
		was := *g
		for side := range l.sides {
			if short[side], ok = l.narrowSide(g, side); !ok {
				return short, false
			}
		}
		if *g == was {
			return short, true
		}
	}
}

func (l *lists) narrowSide(g *gaps, side int) (short pack, ok bool) {
	l.m.Tick(20 * len(l.slack))
	in, out, other := &g.in[side], &g.out[side], 1-side
	open := l.everyone.minus(*in).minus(*out)
	left, spare := l.size[side]-in.size(), l.unused-in.and(g.in[other]).size()
	if left < 0 || left > open.size() || spare < 0 || in.and(*out) != (pack{}) {
		return short, false
	}
	var candidates, enter, leave pack
	var lacking [mostListed + 1]int // how many candidates lack so many
	members := g.in[other].and(*out)
	for v := range l.owners.minus(*in).minus(g.out[other]).all {
		lacks, offered := l.size[side]-l.slack[v]-l.omits[v].and(*in).size(), l.omits[v].and(open)
		if lacks > min(left, offered.size()) {
			continue
		}
		candidates = candidates.or(packOf(v))
		if lacking[max(lacks, 0)]++; lacks <= 0 {
			continue
		}
		if short = short.or(packOf(v)); members.has(v) && lacks == offered.size() {
			enter = enter.or(offered)
		} else if members.has(v) && lacks == left {
			leave = leave.or(open.minus(offered))
		}
	}
	if !l.suffices(lacking[:], l.size[other]-l.unused, open, short, left) {
		return short, false
	}
	// A node of the other gap is a member here, or else unused.
	enter = enter.or(g.in[other].minus(candidates))
	g.out[other] = g.out[other].or(out.minus(candidates))
	if spare == 0 {
		leave = leave.or(g.in[other].minus(*in))
		g.out[other] = g.out[other].or(l.everyone.minus(candidates).minus(in.and(g.in[other])))
	}
	if left == 0 {
		leave = leave.or(open)
	} else if left == open.size() {
		enter = enter.or(open)
	}
	*in, *out = in.or(enter), out.or(leave)
	return short, true
}

// suffices reports whether so many more nodes of a gap can give the least needy members what they lack.
func (l *lists) suffices(lacking []int, members int, open, short pack, left int) bool {
	owed := 0
	for lacks := 0; lacks < len(lacking) && members > 0; lacks++ {
		owed, members = owed+lacks*min(lacking[lacks], members), members-lacking[lacks]
	}
	if members > 0 || owed == 0 {
		return members <= 0
	}
	var giving [mostListed + 1]int
	for u := range open.all {
		giving[l.omittedBy[u].and(short).size()]++
	}
	for gives := short.size(); gives > 0 && left > 0; gives-- {
		owed, left = owed-gives*min(giving[gives], left), left-giving[gives]
	}
	return !fewOmissions.cuts(owed > 0)
}

func (l *lists) witness(gap [2]pack) *problem.Witness {
	marks := func(nodes pack) []bool { return l.p.Marks(func(v int32) bool { return nodes.has(int(v)) }) }
	a := marks(gap[1].minus(gap[0]))
	if l.sides == 1 {
		return l.p.Witness(a, a, nil)
	}
	return l.p.Witness(marks(l.everyone.minus(gap[0]).minus(gap[1])), a, marks(gap[0].minus(gap[1])))
}
