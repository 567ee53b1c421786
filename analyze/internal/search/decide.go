package search

import (
	"math/bits"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// A decision asks whether a side relies on a signal or, while the side has no
// anchor, whether one given block does.
type decision struct {
	side   int
	signal int32
	anchor int32 // a block, or None
	first  bool  // the answer to try first
}

// decide picks the next decision, or reports that the state is solved. Anchors
// come first, then the dearest quorum sets, since relying on one of those
// raises the bound most, and last the members of required gates.
func (s *solver) decide(st *state) (decision, bool) {
	for side := range s.sides {
		if st.anchor[side] == problem.None {
			d, b := s.dearestRoot(st, side, true)
			d.anchor = b
			return d, true
		}
	}
	best := decision{signal: problem.None}
	for side := range s.sides {
		if lead := st.lead[side]; lead != problem.None && st.value[side][lead] == required {
			g := &s.signals[lead]
			for _, member := range g.members[g.direct:] {
				if st.value[side][member] == open {
					return decision{side, member, problem.None, true}, true
				}
			}
		}
		if d, _ := s.dearestRoot(st, side, false); d.signal != problem.None &&
			(best.signal == problem.None || !s.contrary || s.urgency[side][d.signal] > s.urgency[best.side][best.signal]) {
			best = d
		}
	}
	if best.signal != problem.None {
		return best, true
	}
	for side := range s.sides {
		for id := s.atoms; int(id) < len(s.signals); id++ {
			if st.value[side][id] == required &&
				(best.signal == problem.None || s.urgency[side][id] > s.urgency[best.side][best.signal]) {
				best = decision{side, id, problem.None, true}
			}
		}
	}
	if best.signal == problem.None {
		return best, false
	}
	best.signal = s.cheapestMember(st, best.side, best.signal)
	return best, true
}

// dearestRoot returns the most urgent root that a viable option needs, and the
// block of that option. Unless any will do, the root must be open.
func (s *solver) dearestRoot(st *state, side int, anyRoot bool) (d decision, block int32) {
	d = decision{side, problem.None, problem.None, true}
	urgency := s.urgency[side]
	for b, roots := range s.someNeed[side] {
		for ; roots != 0; roots &= roots - 1 {
			root := s.blocks[b].roots[bits.TrailingZeros64(roots)]
			if (anyRoot || st.value[side][root] == open) && (d.signal == problem.None || urgency[root] > urgency[d.signal]) {
				d.signal, block = root, int32(b)
				d.first = anyRoot || s.use[side][s.blocks[b].firstRoot+bits.TrailingZeros64(roots)] >= 0.5
			}
		}
	}
	return d, block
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

// apply narrows a state to one answer. The two answers cover all solutions.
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
	case d.anchor != problem.None && yes:
		uses(d.anchor, d.side)
		st.anchor[d.side] = d.anchor
		s.dropSpares(st)
	case d.anchor != problem.None:
		uses(d.anchor, d.side)
		// A solution that has this anchor on the other side is the mirror image
		// of one that the first answer covered.
		if s.symmetric && d.side == 0 {
			uses(d.anchor, 1)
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
