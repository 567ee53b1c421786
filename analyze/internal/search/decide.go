package search

import (
	"math/bits"
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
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
			if s.optional[1][d.bundle] && bits.OnesCount64(s.someNeed[1][d.bundle]&^st.granted[d.bundle][1]) > 1 {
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
// root can anchor a side, but only an open one is still in question. Bundles that
// are known to join the side wait.
func (s *solver) dearestRoot(st *state, side int, ask query) (d decision, found bool) {
	most := int32(0)
	for b, roots := range s.someNeed[side] {
		for bun := &s.bundles[b]; roots != 0; roots &= roots - 1 {
			bit := bits.TrailingZeros64(roots)
			root := bun.roots[bit]
			urgency := s.urgency[side][root]
			if ask == relies && !s.optional[side][b] {
				urgency -= urgencyOfJoined
			}
			if (ask == anchors || st.value[side][root] == open) && (!found || urgency > most) {
				d = decision{ask, side, root, int32(b), ask == anchors || s.use[side][bun.firstRoot+bit] >= 0.5}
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

// plain reports whether every quorum set is a list of organisations. Leaning is then the
// better order to try first, and otherwise mirroring is.
func (md *model) plain() bool {
	return len(md.runs) == 0 && 2*len(md.bundles) <= md.p.Len() &&
		!slices.ContainsFunc(md.signals, func(s signal) bool { return s.direct < len(s.members) })
}
