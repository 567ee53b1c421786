package search

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// What is known of a signal on one side.
const (
	open     int8 = iota
	required      // it has to hold
	sure          // it holds whichever options are picked
	unusable      // nothing may rely on it
)

// A solver searches a model depth first, narrowing each bundle's options.
type solver struct {
	*model
	statuses  []status
	symmetric bool // the sides can be swapped
	leans     bool // and does not mirror
	budget    int32
	decisions int         // in this solve
	options   [][]*option // by bundle; a state says how many are still viable
	stack     []*state
	changed   bool
	wanderer  *wanderer
	bounds
	relaxation
}

// A state is one node of the search tree.
type state struct {
	viable   []int32
	granted  [][2]uint64 // by bundle: its roots that hold, when dominance was last checked
	value    [2][]int8
	anchored [2]bool  // see symmetry.go
	stale    bool     // likewise
	lead     [2]int32 // each side's most demanding required gate
}

func newSolver(md *model, symmetric, contrary bool) *solver {
	s := &solver{model: md, symmetric: symmetric, leans: contrary != md.plain(), options: make([][]*option, len(md.bundles)), statuses: make([]status, md.p.Len())}
	s.bounds, s.listed = newBounds(md), make([]uint64, len(md.bundles))
	return s
}

// within returns a solution that takes at most budget groups, or nil.
func (s *solver) within(budget int) *problem.Witness {
	s.openStatuses()
	return s.settleWide(s.wide, budget)
}

// guess is within by local search, or nil where groups span bundles.
func (s *solver) guess(budget int) *problem.Witness {
	if s.wanderer == nil && len(s.wide) == 0 {
		s.openStatuses()
		s.wanderer = newWanderer(s.model, s.statuses)
	}
	if s.wanderer == nil {
		return nil
	}
	return s.wanderer.within(budget)
}

func (s *solver) openStatuses() {
	for v, g := range s.p.Group {
		switch {
		case g != problem.None:
			s.statuses[v] = undecided
		case s.sides == 1:
			s.statuses[v] = taken
		default:
			s.statuses[v] = barred
		}
	}
}

// settleWide tries each choice among the groups that no one bundle can pay for.
func (s *solver) settleWide(groups [][]int32, budget int) *problem.Witness {
	if len(groups) == 0 {
		return s.solve(budget)
	}
	for _, st := range []status{taken, barred} {
		left := budget
		if st == taken {
			left--
		}
		if left < 0 {
			continue
		}
		for _, v := range groups[0] {
			s.statuses[v] = st
		}
		if w := s.settleWide(groups[1:], left); w != nil {
			return w
		}
	}
	return nil
}

// solve searches with the statuses as they stand.
func (s *solver) solve(budget int) *problem.Witness {
	s.begin(budget)
	return s.search(0)
}

// begin sets up the first state, in which every option is viable.
func (s *solver) begin(budget int) *state {
	s.budget, s.decisions = int32(budget), 0
	s.forgetUse()
	st := s.frame(0)
	clear(st.granted)
	for b := range s.bundles {
		table := s.table(&s.bundles[b], s.statuses)
		s.options[b] = s.options[b][:0]
		for i := range table {
			s.options[b] = append(s.options[b], &table[i])
		}
		st.viable[b] = int32(len(table))
	}
	for side := range 2 {
		clear(st.value[side])
		st.lead[side] = problem.None
	}
	st.anchored, st.stale = [2]bool{s.p.Target != problem.None, s.sides == 1}, s.p.Target != problem.None
	s.prepare()
	return st
}

func (s *solver) frame(depth int) *state {
	if depth == len(s.stack) {
		st := &state{viable: make([]int32, len(s.bundles)), granted: make([][2]uint64, len(s.bundles))}
		for side := range s.sides {
			st.value[side] = make([]int8, len(s.signals))
		}
		s.stack = append(s.stack, st)
	}
	return s.stack[depth]
}

// search splits the solutions in two by a decision, recurses into one half and
// goes on with the other.
func (s *solver) search(depth int) *problem.Witness {
	st := s.stack[depth]
	for s.narrow(st) {
		d, ok := s.decide(st)
		if !ok {
			return s.cheapestSolution(st)
		}
		s.decisions++
		child := s.frame(depth + 1)
		copy(child.viable, st.viable)
		copy(child.granted, st.granted)
		for side := range s.sides {
			copy(child.value[side], st.value[side])
		}
		child.anchored, child.lead, child.stale = st.anchored, st.lead, false
		s.apply(child, d, d.first)
		if w := s.search(depth + 1); w != nil {
			return w
		}
		s.apply(st, d, !d.first)
	}
	return nil
}

func (s *solver) viable(st *state, b int32) []*option { return s.options[b][:st.viable[b]] }

// cheapestSolution reads a solution off a state in which any choice of options is one.
func (s *solver) cheapestSolution(st *state) *problem.Witness {
	return s.witness(func(b int32) *option {
		return slices.MinFunc(s.viable(st, b), func(o, p *option) int { return int(o.cost - p.cost) })
	})
}
