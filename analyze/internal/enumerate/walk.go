// Package enumerate lists minimal sets up to symmetry.
//
// Holding a quorum, blocking, and holding a splitting set are all monotone: a
// larger set has the property too. A set is described by its level in each unit
// of interchangeable groups, and within a cluster of interchangeable units only
// levels that fall from first to last are visited. So each family of symmetric
// sets is met once, and its size is a product of binomials.
package enumerate

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
)

// A property is monotone in the set.
type property interface {
	// holds tests the frame's chosen groups.
	holds(f *frame) bool
	// branch follows a holds that was false, and returns a level to raise a unit
	// to, above its own and within its ceiling. Any such choice keeps the walk
	// complete. It may lower ceilings that no minimal set reaches, and returns a
	// unit of -1 if the frame has no minimal set.
	branch(f *frame) (unit, level int)
}

// A frame is all the sets between two bounds.
type frame struct {
	level, ceiling  []int
	chosen, allowed problem.Bits // the nodes under each bound
	size            int
	narrowed        bool         // allowed has shrunk since the property last saw it
	fresh           bool         // branch has not yet seen these levels
	kept            problem.Bits // the property's own
}

// A Walker lists the minimal sets with one property.
type Walker struct {
	Units []problem.Unit

	p       *problem.Problem
	m       *meter.Meter
	has     property
	levels  [][]int // by unit: those that a minimal set can have
	order   []int   // of the units, for a branch that has no better idea
	maxSize int
	stack   []*frame
	yield   func(level []int) bool
}

// Walk yields the levels of each family of minimal sets of at most maxSize
// groups, until yield returns false. The slice is reused.
func (w *Walker) Walk(maxSize int, yield func(level []int) bool) {
	w.start(maxSize, yield)
	w.walk(0)
}

func (w *Walker) start(maxSize int, yield func(level []int) bool) *frame {
	w.maxSize, w.yield, w.stack, w.order = maxSize, yield, nil, w.byOrganization()
	f := w.frame(0)
	for u, levels := range w.levels {
		if len(levels) > 0 {
			f.ceiling[u] = levels[len(levels)-1]
			w.mark(f.allowed.Add, u, 0, f.ceiling[u])
		}
	}
	f.narrowed = true
	return f
}

func (w *Walker) frame(depth int) *frame {
	if n := len(w.Units); depth == len(w.stack) {
		w.stack = append(w.stack, &frame{
			level: make([]int, n), ceiling: make([]int, n), chosen: w.p.NewBits(), allowed: w.p.NewBits(), kept: w.p.NewBits(),
		})
	}
	return w.stack[depth]
}

func (w *Walker) walk(depth int) (more bool) {
	f := w.stack[depth]
	if w.has.holds(f) {
		return !w.minimal(f) || w.yield(f.level)
	}
	for f.fresh = true; f.size < w.maxSize; f.fresh = false {
		w.m.Tick(20 + 2*len(f.level))
		u, level := w.has.branch(f)
		if u < 0 {
			break
		}
		// Raising the first unit that needs it takes no other unit along.
		for u > w.Units[u].Cluster && f.level[u-1] < level {
			u--
		}
		if f.size+level-f.level[u] <= w.maxSize {
			child := w.frame(depth + 1)
			copy(child.level, f.level)
			copy(child.ceiling, f.ceiling)
			copy(child.chosen, f.chosen)
			copy(child.allowed, f.allowed)
			child.size, child.narrowed = f.size, f.narrowed
			w.raise(child, u, level)
			if !w.walk(depth + 1) {
				return false
			}
		}
		for peer := u; peer < w.Units[u].Cluster+w.Units[u].Peers; peer++ {
			w.lower(f, peer, level-1)
		}
	}
	return true
}

func (w *Walker) mark(do func(int32), u, from, to int) {
	for _, nodes := range w.Units[u].Members[from:to] {
		for _, v := range nodes {
			do(v)
		}
	}
}

func (w *Walker) raise(f *frame, u, level int) {
	w.mark(f.chosen.Add, u, f.level[u], level)
	f.size, f.level[u] = f.size+level-f.level[u], level
}

// lower brings a ceiling down to a level that a minimal set can have.
func (w *Walker) lower(f *frame, u, ceiling int) {
	for ceiling > f.level[u] && !slices.Contains(w.levels[u], ceiling) {
		ceiling--
	}
	if ceiling < f.ceiling[u] {
		w.mark(f.allowed.Remove, u, ceiling, f.ceiling[u])
		f.ceiling[u], f.narrowed = ceiling, true
	}
}

// next is the lowest level above a unit's own that a minimal set can have.
func (w *Walker) next(f *frame, u int) int {
	i, _ := slices.BinarySearch(w.levels[u], f.level[u]+1)
	return w.levels[u][i]
}

// minimal drops one group of each unit in turn. For a monotone property that
// covers every smaller set.
func (w *Walker) minimal(f *frame) bool {
	for u, level := range f.level {
		if level == 0 || u+1 < len(f.level) && w.Units[u+1].Cluster == w.Units[u].Cluster && f.level[u+1] == level {
			continue
		}
		if w.without(f, u, func() bool { return w.has.holds(f) }) {
			return false
		}
	}
	return true
}

// without runs test with one group of a unit left out.
func (w *Walker) without(f *frame, u int, test func() bool) bool {
	level := f.level[u]
	w.mark(f.chosen.Remove, u, level-1, level)
	f.size, f.level[u] = f.size-1, level-1
	result := test()
	w.raise(f, u, level)
	return result
}

// dropDead lowers the ceiling of each unit whose next group has no live node.
// By symmetry neither has any later one.
func (w *Walker) dropDead(f *frame, alive problem.Bits) {
	for u, level := range f.level {
		if level < f.ceiling[u] && !slices.ContainsFunc(w.Units[u].Members[level], alive.Has) {
			w.lower(f, u, level)
		}
	}
}

// anyOpen returns the first unit that can still be raised.
func (w *Walker) anyOpen(f *frame) (unit, level int) {
	for _, u := range w.order {
		if f.level[u] < f.ceiling[u] {
			return u, w.next(f, u)
		}
	}
	return -1, 0
}

// byOrganization orders the units so that those of one inner set come together. A set that
// has a useless part of an organisation then shows as that before other units are tried.
func (w *Walker) byOrganization() []int {
	order, widest := make([]int, len(w.Units)), make([]int32, len(w.Units))
	for u, unit := range w.Units {
		order[u], widest[u] = u, problem.None
		for _, id := range w.p.NodeUsers[w.Units[unit.Cluster].Members[0][0]] {
			if g := &w.p.Gates[id]; len(w.p.Owners[id]) == 0 && (widest[u] == problem.None || g.Size() > w.p.Gates[widest[u]].Size()) {
				widest[u] = id
			}
		}
	}
	slices.SortStableFunc(order, func(u, v int) int { return int(widest[u] - widest[v]) })
	return order
}
