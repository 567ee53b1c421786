package search

import (
	"math/bits"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// A decision is a question about one side whose two answers cover all solutions.
type decision struct {
	ask    query
	side   int
	signal int32
	block  int32
	first  bool // the answer to try first
}

type query uint8

const (
	relies  query = iota // does the side rely on the signal?
	anchors              // is the side's anchor in the block, with the signal for its root?
	joins                // does the side have a known member in the block?
)

// decide picks the next decision, or reports that the state is solved.
//
// Anchors come first, then the dearest quorum sets, since relying on one of
// those raises the bound most, and last the members of required gates. While the
// search leans, it settles side B before it looks at A: B is then the smaller
// side, of which there are few, and the two sides' trees add up, not multiply.
func (s *solver) decide(st *state) (decision, bool) {
	order := [2]int{0, 1}
	if s.leaning(st) {
		if d, ok := s.nestedGate(st, 1); ok {
			return d, true
		}
		if d, ok := s.dearestRoot(st, 1, relies); ok && st.anchored[1] {
			// Which of an organisation's validators join matters less than whether any do.
			if s.optional[1][d.block] && bits.OnesCount64(s.someNeed[1][d.block]&^st.granted[d.block][1]) > 1 {
				d.ask = joins
			}
			return d, true
		}
		order = [2]int{1, 0}
	}
	for _, side := range order {
		if !st.anchored[side] {
			return s.dearestRoot(st, side, anchors)
		}
	}
	var best decision
	found := false
	moreUrgent := func(side int, id int32) bool {
		return !found || s.urgency[side][id] > s.urgency[best.side][best.signal]
	}
	for side := range s.sides {
		if d, ok := s.nestedGate(st, side); ok {
			return d, true
		}
		if d, ok := s.dearestRoot(st, side, relies); ok && moreUrgent(side, d.signal) {
			best, found = d, true
		}
	}
	if found {
		return best, true
	}
	for side := range s.sides {
		for id := s.atoms; int(id) < len(s.signals); id++ {
			if st.value[side][id] == required && moreUrgent(side, id) {
				best, found = decision{side: side, signal: id, first: true}, true
			}
		}
	}
	if found {
		best.signal = s.cheapestMember(st, best.side, best.signal)
	}
	return best, found
}

// nestedGate returns an open gate inside a side's lead, which blurs its bound.
func (s *solver) nestedGate(st *state, side int) (decision, bool) {
	if lead := st.lead[side]; lead != problem.None && st.value[side][lead] == required {
		g := &s.signals[lead]
		for _, member := range g.members[g.direct:] {
			if st.value[side][member] == open {
				return decision{side: side, signal: member, first: true}, true
			}
		}
	}
	return decision{}, false
}

// dearestRoot asks about the most urgent root that a viable option needs. Any
// root can anchor a side, but only an open one is still in question. Blocks that
// are known to join the side wait.
func (s *solver) dearestRoot(st *state, side int, ask query) (d decision, found bool) {
	most := int32(0)
	for b, roots := range s.someNeed[side] {
		for blk := &s.blocks[b]; roots != 0; roots &= roots - 1 {
			bit := bits.TrailingZeros64(roots)
			root := blk.roots[bit]
			urgency := s.urgency[side][root]
			if ask == relies && !s.optional[side][b] {
				urgency -= 20 * scale
			}
			if (ask == anchors || st.value[side][root] == open) && (!found || urgency > most) {
				d = decision{ask, side, root, int32(b), ask == anchors || s.use[side][blk.firstRoot+bit] >= 0.5}
				most, found = urgency, true
			}
		}
	}
	return d, found
}

// cheapestMember returns an open signal under a required gate. There is one,
// because the gate is neither sure nor short of usable members.
func (s *solver) cheapestMember(st *state, side int, id int32) int32 {
	for st.value[side][id] == required {
		best := problem.None
		for _, member := range s.signals[id].members {
			if st.value[side][member] < sure && (best == problem.None || s.urgency[side][member] < s.urgency[side][best]) {
				best = member
			}
		}
		id = best
	}
	return id
}

// apply narrows a state to one answer.
func (s *solver) apply(st *state, d decision, yes bool) {
	uses := func(b int32, side int) {
		var bit uint64
		for i, root := range s.blocks[b].roots {
			if root == d.signal {
				bit |= 1 << i
			}
		}
		s.keep(st, b, func(o *option) bool { return (o.needs[side]&bit != 0) == yes })
	}
	switch sig := &s.signals[d.signal]; {
	case d.ask == joins:
		s.keep(st, d.block, func(o *option) bool { return (o.needs[d.side] != 0) == yes })
	case d.ask == anchors && yes:
		uses(d.block, d.side)
		st.anchored[d.side], st.stale = true, true
	case d.ask == anchors:
		uses(d.block, d.side)
		// A solution with this anchor on side B mirrors one that the first answer
		// covered. A search that leans has spent the symmetry on that.
		if s.mirroring(st) {
			uses(d.block, 1)
		}
	case d.signal < s.atoms:
		bit := uint64(1) << (d.signal - s.blocks[sig.block].firstAtom)
		s.keep(st, sig.block, func(o *option) bool { return (o.gives[d.side]&bit != 0) == yes })
	case !yes:
		st.value[d.side][d.signal] = unusable
	case sig.owner != spanning:
		uses(sig.owner, d.side)
	default:
		st.value[d.side][d.signal] = required
	}
}
