package search

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
)

// A blocker follows the cascade. Unless the set takes every live anchor itself,
// some live quorum set is the next to be blocked, by the set and the nodes that
// are out already. So the blocker picks that quorum set, adds groups from it
// until it falls, lets the cascade run, and repeats.
type blocker struct {
	p              *problem.Problem
	m              *meter.Meter
	dense          *problem.Dense
	pricer         *pricer
	units          []problem.Unit
	levels         [][]int
	unitOf         []int32   // by node, or None
	rank           []int     // by node: its group's place in its unit
	roots          []int32   // the distinct quorum sets
	listed         [][]int32 // by gate, for roots: the units under it
	prices         []int32   // by node
	score, scratch []int     // by unit
	fallen         []bool    // by gate
	stack          []*fall
	freed          []bool  // by gate: it has fallen, and that may matter
	stakes         []stake // by gate, for roots
	saved          []int32
}

// A fall is one node of the search tree: the set has at least level and at most
// ceiling groups of each unit.
type fall struct {
	level, ceiling []int
	alive          problem.Bits
	budget         int
	price          []int32 // by gate
}

func newBlocker(m *meter.Meter, p *problem.Problem, contrary bool) *blocker {
	b := &blocker{p: p, m: m, dense: p.Dense(), pricer: newPricer(p), units: p.Units()}
	b.levels, b.prices, b.listed = p.BlockingLevels(b.units), make([]int32, p.Len()), make([][]int32, len(p.Gates))
	b.score, b.scratch, b.fallen = make([]int, len(b.units)), make([]int, len(b.units)), make([]bool, len(p.Gates))
	b.unitOf, b.rank = slices.Repeat([]int32{problem.None}, p.Len()), make([]int, p.Len())
	b.freed, b.stakes = make([]bool, len(p.Gates)), make([]stake, len(p.Gates))
	for u, unit := range b.units {
		for i, nodes := range unit.Members {
			for _, v := range nodes {
				b.unitOf[v], b.rank[v] = int32(u), i
			}
		}
	}
	for id := range int32(len(p.Gates)) {
		if len(p.Owners[id]) == 0 || id == circuit.True {
			continue
		}
		var units []int32
		p.EachNode(id, func(v int32) {
			if b.unitOf[v] != problem.None {
				units = append(units, b.unitOf[v])
			}
		})
		slices.Sort(units)
		b.roots, b.listed[id], b.stakes[id] = append(b.roots, id), slices.Compact(units), b.stakeOf(id)
	}
	if contrary {
		slices.Reverse(b.roots)
	}
	return b
}

func (b *blocker) frame(depth int) *fall {
	if n := len(b.units); depth == len(b.stack) {
		b.stack = append(b.stack, &fall{
			level: make([]int, n), ceiling: make([]int, n),
			alive: b.p.NewBits(), price: make([]int32, len(b.p.Gates)),
		})
	}
	return b.stack[depth]
}

func (b *blocker) push(depth int) *fall {
	f, child := b.stack[depth], b.frame(depth+1)
	copy(child.level, f.level)
	copy(child.ceiling, f.ceiling)
	copy(child.alive, f.alive)
	child.budget = f.budget
	return child
}

func (b *blocker) within(budget int) *problem.Witness {
	f := b.frame(0)
	for u, levels := range b.levels {
		if f.level[u], f.ceiling[u] = 0, 0; len(levels) > 0 {
			f.ceiling[u] = levels[len(levels)-1]
		}
	}
	f.alive, f.budget = b.p.AllBits(), budget
	return b.next(0)
}

// next tries each quorum set as the next to fall, cheapest first.
func (b *blocker) next(depth int) *problem.Witness {
	f := b.stack[depth]
	if !b.hopeful(f, circuit.False) {
		return nil
	}
	roots := slices.DeleteFunc(slices.Clone(b.roots), func(r int32) bool { return !b.live(f, r) || int(f.price[r]) > f.budget })
	slices.SortStableFunc(roots, func(r, s int32) int { return cmp.Compare(f.price[r], f.price[s]) })
	closers := b.closers(f)
	for _, root := range roots {
		child := b.push(depth)
		if s := b.stakes[root]; s.unit != problem.None && !slices.Contains(closers, root) {
			if f.level[s.unit] > s.level {
				continue
			}
			child.ceiling[s.unit] = min(child.ceiling[s.unit], b.below(int(s.unit), s.level+1))
		}
		if w := b.fell(depth+1, root); w != nil {
			return w
		}
	}
	level := slices.Clone(f.level)
	if b.buyAnchors(level, f.ceiling, f.alive.Has) <= f.budget {
		return b.witness(level)
	}
	return nil
}

func (b *blocker) live(f *fall, root int32) bool {
	return slices.ContainsFunc(b.p.Owners[root], f.alive.Has)
}

// fell adds groups under root until it has no live owner.
func (b *blocker) fell(depth int, root int32) *problem.Witness {
	f := b.stack[depth]
	for b.hopeful(f, root) {
		u, level := b.pick(f, root)
		if u < 0 {
			break
		}
		// Within a cluster, levels may be taken to fall from first to last.
		unit := &b.units[u]
		child := b.push(depth)
		for peer := unit.Cluster; peer <= u; peer++ {
			for ; child.level[peer] < level; child.level[peer]++ {
				child.budget--
				for _, v := range b.units[peer].Members[child.level[peer]] {
					child.alive.Remove(v)
				}
			}
		}
		var w *problem.Witness
		switch {
		case child.budget < 0:
		case !b.dense.Prune(child.alive, nil):
			w = b.witness(child.level)
		case b.live(child, root):
			w = b.fell(depth+1, root)
		default:
			w = b.next(depth + 1)
		}
		if w != nil {
			return w
		}
		for peer := u; peer < unit.Cluster+unit.Peers; peer++ {
			f.ceiling[peer] = min(f.ceiling[peer], b.below(u, level))
		}
	}
	return nil
}

// below is the highest useful level under the given one.
func (b *blocker) below(u, level int) int {
	if i, _ := slices.BinarySearch(b.levels[u], level); i > 0 {
		return b.levels[u][i-1]
	}
	return 0
}

// buyAnchors raises level to take every anchor that is up, and returns by how
// much, or never if a ceiling forbids it.
func (b *blocker) buyAnchors(level, ceiling []int, up func(int32) bool) (cost int) {
	for v := range int32(b.p.Len()) {
		if !up(v) || !b.dense.Anchors.Has(v) {
			continue
		}
		u := b.unitOf[v]
		if u == problem.None || b.rank[v] >= ceiling[u] {
			return never
		}
		if more := b.rank[v] + 1 - level[u]; more > 0 {
			level[u], cost = level[u]+more, cost+more
		}
	}
	return cost
}

func (b *blocker) witness(level []int) *problem.Witness {
	w := &problem.Witness{}
	for u, n := range level {
		w.Groups = append(w.Groups, b.units[u].Groups[:n]...)
	}
	slices.Sort(w.Groups)
	return w
}
