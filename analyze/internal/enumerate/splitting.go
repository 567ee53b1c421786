package enumerate

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/circuit"
)

// A SplitTest tells whether exactly these nodes, so many groups, split.
type SplitTest func(faulty problem.Bits, groups int) bool

// remembered is how many answers of each kind are kept for reuse.
const remembered = 1 << 14

// Splitting returns a walker of the splitting sets that contain no other.
//
// Each test is a search of its own, so the walk is steered to need few. A set
// that does not split is grown until nothing more fits. Any splitting set has
// something outside the grown one, so only those groups are branched on.
func Splitting(m *meter.Meter, p *problem.Problem, splits SplitTest) *Walker {
	w := &Walker{p: p, m: m, Units: p.Units()}
	w.levels = make([][]int, len(w.Units))
	for u, unit := range w.Units {
		if slices.ContainsFunc(unit.Members[0], func(v int32) bool { return len(p.NodeUsers[v]) > 0 }) {
			for level := range unit.Groups {
				w.levels[u] = append(w.levels[u], level+1)
			}
		}
	}
	s := &splitting{Walker: w, splits: splits, dense: p.Dense(), present: p.NewBits()}
	s.agreeable = p.NewBits(problem.Members(p.Agreeable)...)
	s.grown = &frame{level: make([]int, len(w.Units)), chosen: p.NewBits()}
	w.has, w.found = s, s.unsafe.add
	return w
}

type splitting struct {
	*Walker
	splits             SplitTest
	dense              *problem.Dense
	agreeable, present problem.Bits
	grown              *frame
	safe, unsafe       memory
}

// A memory is the latest sets, end to end.
type memory struct {
	words []uint64
	next  int
}

func (m *memory) add(set problem.Bits) {
	if len(m.words) < remembered*len(set) {
		m.words = append(m.words, set...)
		return
	}
	copy(m.words[m.next:], set)
	m.next = (m.next + len(set)) % len(m.words)
}

// find returns a remembered set with no node outside set or, if flip is all
// ones, one that has every node of set.
func (m *memory) find(set problem.Bits, flip uint64) problem.Bits {
	n := len(set)
next:
	for i := len(m.words) - n; i >= 0; i -= n {
		for j, w := range set {
			if (m.words[i+j]^flip)&^(w^flip) != 0 {
				continue next
			}
		}
		return m.words[i : i+n]
	}
	return nil
}

// holds reports whether the chosen groups contain a splitting set.
//
// They may do so without being one, because faulty nodes are on neither side.
// But then a side of the smaller set's split has all its known members among
// the chosen, so one of those is satisfied by the chosen and the agreeable nodes
// alone. Leaving out such a member's group for each side gives a splitting set.
func (s *splitting) holds(f *frame) bool {
	s.m.Tick(s.dense.Cost + (len(s.safe.words)+len(s.unsafe.words))/2)
	if s.safe.find(f.chosen, ^uint64(0)) != nil {
		return false
	}
	if s.unsafe.find(f.chosen, 0) != nil || s.splits(f.chosen, f.size) {
		return true
	}
	for i := range s.present {
		s.present[i] = f.chosen[i] | s.agreeable[i]
	}
	s.dense.Eval(s.present)
	var cornered []int
	for u, level := range f.level {
		if level > 0 && slices.ContainsFunc(s.Units[u].Members[0], func(v int32) bool {
			return s.p.Root[v] != circuit.False && !s.p.Agreeable[v] && s.dense.Holds(s.p.Root[v])
		}) {
			cornered = append(cornered, u)
		}
	}
	exact := func() bool { return s.splits(f.chosen, f.size) }
	for i, a := range cornered {
		if s.without(f, a, func() bool {
			return exact() || slices.ContainsFunc(cornered[i:], func(b int) bool { return f.level[b] > 0 && s.without(f, b, exact) })
		}) {
			return true
		}
	}
	return false
}

func (s *splitting) branch(f *frame) (unit, level int) {
	if f.fresh {
		copy(s.grown.level, f.level)
		copy(s.grown.chosen, f.chosen)
		s.grown.size = f.size
		s.grow(f, 0, len(f.level))
		s.safe.add(s.grown.chosen)
		copy(f.kept, s.grown.chosen)
	}
	for u, from := range f.level {
		for level := from; level < f.ceiling[u]; level++ {
			if !f.kept.Has(s.Units[u].Members[level][0]) {
				return u, level + 1
			}
		}
	}
	return -1, 0
}

// grow raises a range of units as far as it can without a split, all at once if
// possible, since most groups have no part in any.
func (s *splitting) grow(f *frame, from, to int) {
	g := s.grown
	if slices.Equal(g.level[from:to], f.ceiling[from:to]) {
		return
	}
	try := func(levels []int) bool {
		before := slices.Clone(g.level[from:to])
		for i, level := range levels {
			s.raise(g, from+i, level)
		}
		if !s.holds(g) {
			return true
		}
		for i, level := range before {
			s.mark(g.chosen.Remove, from+i, level, levels[i])
			g.size, g.level[from+i] = g.size-levels[i]+level, level
		}
		return false
	}
	switch {
	case to-from == 1:
		for g.level[from] < f.ceiling[from] && try([]int{g.level[from] + 1}) {
			continue
		}
	case !try(f.ceiling[from:to]):
		s.grow(f, from, (from+to)/2)
		s.grow(f, (from+to)/2, to)
	}
}
