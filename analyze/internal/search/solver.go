package search

import (
	"math/bits"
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

// A solver searches a model depth first, narrowing each block's options.
type solver struct {
	*model
	statuses  []status
	symmetric bool // the sides can be swapped
	contrary  bool // take both sides in turn instead of one after the other
	budget    int32
	decisions int         // in this solve
	options   [][]*option // by block; a state says how many are still viable
	stack     []*state
	changed   bool
	bounds
	relaxation
}

// A state is one node of the search tree.
type state struct {
	viable  []int32
	granted [][2]uint64 // by block: its roots that hold, when dominance was last checked
	value   [2][]int8
	anchor  [2]int32 // the block that is known to have a member on each side
	lead    [2]int32 // each side's most demanding required gate
	duals   [2][]int32
}

func newSolver(md *model, symmetric, contrary bool) *solver {
	s := &solver{model: md, symmetric: symmetric, contrary: contrary, options: make([][]*option, len(md.blocks)), statuses: make([]status, md.p.Len())}
	s.bounds, s.mention = newBounds(md), make([]int32, md.atoms)
	return s
}

// within returns a solution that takes at most budget groups, or nil.
func (s *solver) within(budget int) *problem.Witness {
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
	return s.settleWide(s.wide, budget)
}

// settleWide tries each choice among the groups that no one block can pay for.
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
	s.budget, s.decisions = int32(budget), 0
	s.forgetUse()
	st := s.frame(0)
	clear(st.granted)
	for b := range s.blocks {
		table := s.table(&s.blocks[b], s.statuses)
		s.options[b] = s.options[b][:0]
		for i := range table {
			s.options[b] = append(s.options[b], &table[i])
		}
		st.viable[b] = int32(len(table))
	}
	for side := range 2 {
		clear(st.value[side])
		clear(st.duals[side])
		st.anchor[side], st.lead[side] = problem.None, problem.None
	}
	if s.p.Target != problem.None {
		st.anchor[0] = s.home[s.p.Target]
		s.dropSpares(st)
	}
	s.prepare()
	return s.search(0)
}

func (s *solver) frame(depth int) *state {
	if depth == len(s.stack) {
		st := &state{viable: make([]int32, len(s.blocks)), granted: make([][2]uint64, len(s.blocks))}
		for side := range s.sides {
			st.value[side], st.duals[side] = make([]int8, len(s.signals)), make([]int32, len(s.signals)-int(s.atoms))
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
			return s.witness(st)
		}
		s.decisions++
		child := s.frame(depth + 1)
		copy(child.viable, st.viable)
		copy(child.granted, st.granted)
		for side := range s.sides {
			copy(child.value[side], st.value[side])
			copy(child.duals[side], st.duals[side])
		}
		child.anchor, child.lead = st.anchor, st.lead
		s.apply(child, d, d.first)
		if w := s.search(depth + 1); w != nil {
			return w
		}
		s.apply(st, d, !d.first)
	}
	return nil
}

func (s *solver) viable(st *state, b int32) []*option { return s.options[b][:st.viable[b]] }

// keep narrows a block. The dropped options stay behind the viable ones, so an
// outer state still sees its own.
func (s *solver) keep(st *state, b int32, ok func(*option) bool) {
	list := s.viable(st, b)
	for i := len(list) - 1; i >= 0; i-- {
		if last := len(list) - 1; !ok(list[i]) {
			list[i], list[last] = list[last], list[i]
			list, s.changed = list[:last], true
		}
	}
	st.viable[b] = int32(len(list))
}

func (s *solver) anchored(st *state) bool { return !slices.Contains(st.anchor[:s.sides], problem.None) }

// dropDominated compares a block's options again, now that needing a granted
// root costs nothing. Of two equals it keeps one.
func (s *solver) dropDominated(st *state, b int32) {
	list := s.viable(st, b)
	s.m.Tick(2 * len(list) * len(list))
	for i := len(list) - 1; i >= 0; i-- {
		o := *list[i]
		o.needs = [2]uint64{o.needs[0] | st.granted[b][0], o.needs[1] | st.granted[b][1]}
		for j, other := range list {
			if last := len(list) - 1; j != i && other.dominates(&o) {
				list[i], list[last] = list[last], list[i]
				list = list[:last]
				break
			}
		}
	}
	st.viable[b] = int32(len(list))
}

// dropSpares takes effect once every side has its anchor.
func (s *solver) dropSpares(st *state) {
	if !s.anchored(st) {
		return
	}
	for b := range int32(len(s.blocks)) {
		if b != st.anchor[0] && b != st.anchor[1] {
			s.keep(st, b, func(o *option) bool { return !o.spare })
		}
	}
}

// narrow draws consequences until there are no more, and reports whether a
// solution may still exist.
func (s *solver) narrow(st *state) bool {
	tightened := false
	for s.changed = true; s.changed; {
		for s.changed {
			s.changed = false
			s.m.Tick(s.sides * (2*s.edges + 40*len(s.blocks)))
			if !s.narrowBlocks(st) {
				return false
			}
			for side := range s.sides {
				if !s.narrowGates(st.value[side]) {
					return false
				}
			}
		}
		if !s.bound(st) {
			return false
		}
		if !s.changed && !tightened && s.decisions > cheapDecisions {
			if tightened = true; !s.tighten(st) {
				return false
			}
		}
	}
	return true
}

func (s *solver) narrowBlocks(st *state) bool {
	anchored := s.anchored(st)
	anchorable := [2]uint64{0, uint64(2 - s.sides)}
	for b := range int32(len(s.blocks)) {
		blk := &s.blocks[b]
		var want, lack, granted [2]uint64
		for side := range s.sides {
			for i, v := range st.value[side][blk.firstAtom:][:len(blk.atoms)] {
				if v == required {
					want[side] |= 1 << i
				}
			}
			for i, root := range blk.roots {
				if v := st.value[side][root]; v == unusable {
					lack[side] |= 1 << i
				} else if v != open {
					granted[side] |= 1 << i
				}
			}
		}
		if want[0]|want[1]|lack[0]|lack[1] != 0 {
			s.keep(st, b, func(o *option) bool {
				return want[0]&^o.gives[0]|want[1]&^o.gives[1]|lack[0]&o.needs[0]|lack[1]&o.needs[1] == 0
			})
		}
		if st.viable[b] == 0 {
			return false
		}
		if anchored && granted != st.granted[b] {
			st.granted[b] = granted
			s.dropDominated(st, b)
		}
		for side := range s.sides {
			someGive, allGive, someNeed, allNeed := uint64(0), ^uint64(0), uint64(0), ^uint64(0)
			for _, o := range s.viable(st, b) {
				someGive, allGive = someGive|o.gives[side], allGive&o.gives[side]
				someNeed, allNeed = someNeed|o.needs[side], allNeed&o.needs[side]
			}
			s.someNeed[side][b] = someNeed
			anchorable[side] |= someNeed
			value := st.value[side]
			for i := range blk.atoms {
				switch at := &value[int(blk.firstAtom)+i]; {
				case *at >= sure:
				case allGive>>i&1 != 0:
					*at = sure
				case someGive>>i&1 == 0:
					*at, s.changed = unusable, true
				}
			}
			for ; allNeed != 0; allNeed &= allNeed - 1 {
				if at := &value[blk.roots[bits.TrailingZeros64(allNeed)]]; *at == open {
					*at, s.changed = required, true
				}
			}
		}
	}
	return anchorable[0] != 0 && anchorable[1] != 0
}

func (s *solver) narrowGates(value []int8) bool {
	for id := s.atoms; int(id) < len(value); id++ {
		if value[id] >= sure {
			continue
		}
		g := &s.signals[id]
		// One sum counts the sure members in its low half, the unusable in its high.
		var tally uint64
		for _, member := range g.members {
			tally += [4]uint64{sure: 1, unusable: 1 << 32}[value[member]&3]
		}
		switch slack := int32(len(g.members)) - int32(tally>>32) - g.need; {
		case int32(tally) >= g.need:
			value[id] = sure
		case slack < 0 && value[id] == required:
			return false
		case slack < 0:
			value[id], s.changed = unusable, true
		case slack == 0 && value[id] == required:
			for _, member := range g.members {
				if value[member] == open {
					value[member], s.changed = required, true
				}
			}
		}
	}
	return true
}

// witness reads a solution off a state in which any choice of options is one.
func (s *solver) witness(st *state) *problem.Witness {
	n := s.p.Len()
	sides, faulty := [2][]bool{make([]bool, n), make([]bool, n)}, make([]bool, n)
	for b := range int32(len(s.blocks)) {
		slices.MinFunc(s.viable(st, b), func(o, p *option) int { return int(o.cost - p.cost) }).place(sides, faulty)
	}
	if s.sides == 1 {
		return s.p.Witness(sides[0], sides[0], nil)
	}
	return s.p.Witness(faulty, sides[0], sides[1])
}
