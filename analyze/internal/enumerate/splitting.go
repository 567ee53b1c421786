package enumerate

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
)

// A SplitTest returns two sides if exactly these nodes, of at most so many groups, split.
type SplitTest func(faulty problem.Bits, groups int) *problem.Witness

// Splitting returns a walker of the splitting sets that contain no other.
//
// Each test is a search of its own, so the walk is steered to need few. A set
// that does not split is grown until nothing more fits. Any splitting set has
// something outside the grown one, so only those groups are branched on.
//
// With mayChart, a walk that proves long is finished from a [chart] instead.
func Splitting(m *meter.Meter, p *problem.Problem, splits SplitTest, mayChart bool) *Walker {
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
	s.anyone, s.all = p.Untargeted().Dense(), p.AllBits()
	s.agreeable = p.NewBits(problem.Members(p.Agreeable)...)
	s.twins = p.Twins()
	s.grown = &frame{level: make([]int, len(w.Units)), chosen: p.NewBits()}
	if w.has = s; mayChart {
		var sides int
		s.chart, sides = newChart(w)
		s.chartDue = m.Used() + int64(sides*s.dense.Cost)*chartPatience
	}
	return w
}

type splitting struct {
	*Walker
	splits                  SplitTest
	dense, anyone           *problem.Dense
	all, agreeable, present problem.Bits
	twins                   []int32
	grown                   *frame
	safe, unsafe            memory

	chart    *chart
	chartDue int64 // the ticks at which its next stage is worth its cost
	listed   bool  // its sides are known
}

// chartPatience scales how long tests go on before a chart is made. Tests lower it.
var chartPatience int64 = 1

// charted reports whether the chart can answer. It makes that in two stages, each once the
// tests have used a fair part of what the stage takes.
func (s *splitting) charted() bool {
	for s.chart != nil && s.chart.bits == nil && s.m.Used() >= s.chartDue {
		if s.listed {
			s.chart.fill()
		} else {
			ticks := s.chart.listSides()
			s.chartDue, s.listed = s.m.Used()+ticks*chartPatience/3, true
		}
	}
	return s.chart != nil && s.chart.bits != nil
}

// holds reports whether the chosen groups contain a splitting set.
//
// They may do so without being one, because faulty nodes are on neither side.
// But then a side of the smaller set's split has all its known members among
// the chosen, so one of those is satisfied by the chosen and the agreeable nodes
// alone. Leaving out such a member for each side gives a splitting set.
func (s *splitting) holds(f *frame) bool {
	if s.charted() {
		s.m.Tick(3 * len(f.level))
		return s.chart.holds(f.level)
	}
	s.m.Tick(s.dense.Cost + (s.safe.sets+s.unsafe.sets)/4)
	if s.safe.hasSuperset(f.chosen) {
		return false
	}
	if s.unsafe.hasSubset(f.chosen, s.all) || s.test(f) {
		return true
	}
	for i := range s.present {
		s.present[i] = f.chosen[i] | s.agreeable[i]
	}
	s.dense.Eval(s.present)
	cornered := s.cornered(f)
	honest := func(v int32, then func() bool) bool {
		f.chosen.Remove(v)
		defer f.chosen.Add(v)
		return then()
	}
	exact := func() bool { return s.test(f) }
	for i, a := range cornered {
		if honest(a[0], func() bool {
			return exact() || len(a) > 1 && honest(a[1], exact) ||
				slices.ContainsFunc(cornered[i+1:], func(b []int32) bool { return honest(b[0], exact) })
		}) {
			return true
		}
	}
	return false
}

// cornered returns the chosen nodes that the chosen and the agreeable ones
// satisfy, in classes of twins.
func (s *splitting) cornered(f *frame) (classes [][]int32) {
	for u, level := range f.level {
		s.mark(func(v int32) {
			if root := s.p.Root[v]; root == circuit.False || s.p.Agreeable[v] || !s.dense.Holds(root) {
				return
			}
			if i := slices.IndexFunc(classes, func(c []int32) bool { return s.twins[c[0]] == s.twins[v] }); i >= 0 {
				classes[i] = append(classes[i], v)
			} else {
				classes = append(classes, []int32{v})
			}
		}, u, 0, level)
	}
	return classes
}

// test asks whether exactly the chosen nodes split. If so it remembers the
// fewest of them that it cheaply can, to answer later questions: each group in
// turn is made honest, if it can then join the sides or stay out of them.
func (s *splitting) test(f *frame) bool {
	w := s.splits(f.chosen, f.size)
	if w == nil {
		return false
	}
	faulty, sideB := slices.Clone(f.chosen), s.p.NewBits()
	for _, origin := range w.Sides[1] {
		sideB.Add(s.p.Index(origin))
	}
	a, b := s.p.NewBits(), s.p.NewBits()
	rest := func(side, other problem.Bits, dense *problem.Dense) bool {
		for i := range side {
			side[i] = s.all[i] &^ other[i] &^ faulty[i]
		}
		s.m.Tick(3 * dense.Cost)
		return dense.Prune(side, faulty)
	}
	restore := func(v int32) {
		if f.chosen.Has(v) { // else it is an anchor, left honest
			faulty.Add(v)
		}
	}
	// Side A takes all that B does not need, and then B all that A leaves.
	for u, level := range f.level {
		for ; level > 0; level-- {
			s.mark(faulty.Remove, u, level-1, level)
			if !rest(a, sideB, s.dense) || !rest(b, a, s.anyone) {
				copy(b, sideB)
				if s.mark(b.Add, u, level-1, level); !s.anyone.Prune(b, faulty) || !rest(a, b, s.dense) {
					s.mark(restore, u, level-1, level)
					break
				}
			}
			copy(sideB, b)
		}
	}
	s.unsafe.add(faulty)
	return true
}

// fewUnits is how many are tested one by one when only single groups are sought. Growing would
// need fewer tests, but of sets that nearly split, and those are the slow ones.
const fewUnits = 32

func (s *splitting) branch(f *frame) (unit, level int) {
	if f.fresh {
		copy(s.grown.level, f.level)
		copy(s.grown.chosen, f.chosen)
		s.grown.size = f.size
		if s.maxSize > 1 || len(s.Units) > fewUnits {
			s.grow(f.ceiling, 0, len(f.level))
		}
		if !s.charted() && !s.safe.hasSuperset(s.grown.chosen) {
			s.safe.add(s.grown.chosen)
		}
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
func (s *splitting) grow(ceiling []int, from, to int) {
	g := s.grown
	if slices.Equal(g.level[from:to], ceiling[from:to]) {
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
		for g.level[from] < ceiling[from] && try([]int{g.level[from] + 1}) {
			continue
		}
	case !try(ceiling[from:to]):
		s.grow(ceiling, from, (from+to)/2)
		s.grow(ceiling, (from+to)/2, to)
	}
}
