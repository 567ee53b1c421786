package search

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/circuit"
)

// Blocking returns a smallest blocking set of at most limit groups, or nil.
//
// Parts of the core that share no group and no agreeable node are blocked
// separately, and their sizes add up.
func Blocking(m *meter.Meter, p *problem.Problem, limit int, report func(problem.Bounds)) *problem.Witness {
	total := &problem.Witness{}
	parts := independent(p)
	for i, nodes := range parts {
		done := len(total.Groups)
		joined := func(w *problem.Witness) *problem.Witness {
			return &problem.Witness{Groups: slices.Sorted(slices.Values(slices.Concat(total.Groups, w.Groups)))}
		}
		w := deepen(m, limit-done, newBlocker(m, p.Within(nodes)).within, func(b problem.Bounds) {
			if b.AtLeast += done; b.Best != nil && i == len(parts)-1 {
				b.Best = joined(b.Best)
			} else {
				b.Best = nil
			}
			report(b)
		})
		if w == nil {
			return nil
		}
		total = joined(w)
	}
	return total
}

func independent(p *problem.Problem) [][]int32 {
	parts := p.CoreParts()
	if len(parts) > 1 && slices.Contains(p.Agreeable, true) {
		return [][]int32{slices.Concat(parts...)}
	}
	partOf := map[int32]int{} // by group
	for i := range parts {
		for _, v := range parts[i] {
			if j, ok := partOf[p.Group[v]]; ok && j != i {
				for _, u := range parts[j] {
					partOf[p.Group[u]] = i
				}
				parts[i], parts[j] = append(parts[i], parts[j]...), nil
			}
			partOf[p.Group[v]] = i
		}
	}
	parts = slices.DeleteFunc(parts, func(nodes []int32) bool { return nodes == nil })
	slices.SortStableFunc(parts, func(a, b []int32) int { return len(a) - len(b) })
	return parts
}

// A blocker follows the cascade. Unless the set takes every live anchor itself,
// some live quorum set is the next to be blocked, by the set and the nodes that
// are out already. So the blocker picks that quorum set, adds groups from it
// until it falls, lets the cascade run, and repeats.
//
// It prunes with a cascade that is too hopeful: any quorum set that the whole
// remaining budget could block falls for free. A real cascade takes no more
// than that one, so if that one leaves too many anchors, there is no solution.
type blocker struct {
	p      *problem.Problem
	m      *meter.Meter
	dense  *problem.Dense
	pricer *pricer
	units  []problem.Unit
	levels [][]int
	unitOf []int32   // by node, or None
	rank   []int     // by node: its group's place in its unit
	roots  []int32   // the distinct quorum sets
	listed [][]int32 // by gate, for roots: the units under it
	prices []int32
	stack  []*fall
}

// A fall is one node of the search tree: the set has at least level and at most
// ceiling groups of each unit.
type fall struct {
	level, ceiling []int
	alive          problem.Bits
	budget         int
	price          []int32 // by gate
	score          []int   // by unit
}

func newBlocker(m *meter.Meter, p *problem.Problem) *blocker {
	b := &blocker{p: p, m: m, dense: p.Dense(), pricer: newPricer(p), units: p.Units()}
	b.levels, b.prices, b.listed = p.BlockingLevels(b.units), make([]int32, p.Len()), make([][]int32, len(p.Gates))
	b.unitOf, b.rank = slices.Repeat([]int32{problem.None}, p.Len()), make([]int, p.Len())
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
		b.roots, b.listed[id] = append(b.roots, id), slices.Compact(units)
	}
	return b
}

func (b *blocker) frame(depth int) *fall {
	if n := len(b.units); depth == len(b.stack) {
		b.stack = append(b.stack, &fall{
			level: make([]int, n), ceiling: make([]int, n), score: make([]int, n),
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
	for v := range int32(b.p.Len()) {
		f.alive.Add(v)
	}
	f.budget = budget
	return b.next(0)
}

// next tries each quorum set as the next to fall, cheapest first.
func (b *blocker) next(depth int) *problem.Witness {
	f := b.stack[depth]
	if !b.hopeful(f) {
		return nil
	}
	roots := slices.DeleteFunc(slices.Clone(b.roots), func(r int32) bool { return !b.live(f, r) || int(f.price[r]) > f.budget })
	slices.SortStableFunc(roots, func(r, s int32) int { return cmp.Compare(f.price[r], f.price[s]) })
	for _, root := range roots {
		b.push(depth)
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
	for b.hopeful(f) && int(f.price[root]) <= f.budget {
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

// pick returns a live unit under root and its next level, or -1. It prefers a
// unit that is cheap, that the quorum sets nearest to falling list, and that is
// not about to fall by itself.
func (b *blocker) pick(f *fall, root int32) (unit, level int) {
	clear(f.score)
	weight := func(r int32) int { return 1 << max(0, 12-max(0, int(f.price[r])-f.budget)) }
	for _, r := range b.roots {
		if b.live(f, r) {
			w := weight(r)
			for _, u := range b.listed[r] {
				f.score[u] += w
			}
		}
	}
	unit = -1
	best := 0
	for _, u := range b.listed[root] {
		if f.level[u] >= f.ceiling[u] {
			continue
		}
		nodes := b.units[u].Members[f.level[u]]
		if !slices.ContainsFunc(nodes, f.alive.Has) && len(nodes) == 1 {
			continue
		}
		i, _ := slices.BinarySearch(b.levels[u], f.level[u]+1)
		score := (f.score[u] - weight(b.p.Root[nodes[0]])) * len(nodes) * 4 / (b.levels[u][i] - f.level[u] + b.depthOfFault(f, nodes[0], b.levels[u][i]-f.level[u]))
		if unit < 0 || score > best {
			unit, level, best = int(u), b.levels[u][i], score
		}
	}
	return unit, level
}

// depthOfFault is how much more it takes, after so many, to block a set that
// lists v directly.
func (b *blocker) depthOfFault(f *fall, v int32, paid int) int {
	least := never
	for _, g := range b.p.NodeUsers[v] {
		if f.price[g] > 0 {
			least = min(least, int(f.price[g]))
		}
	}
	return max(0, min(least, 1<<10)-paid)
}

// hopeful prices every gate into f.price, and reports whether the hopeful
// cascade blocks the network.
func (b *blocker) hopeful(f *fall) bool {
	for v := range int32(b.p.Len()) {
		switch u := b.unitOf[v]; {
		case !f.alive.Has(v):
			b.prices[v] = 0
		case u != problem.None && b.rank[v] < f.ceiling[u]:
			b.prices[v] = 1
		default:
			b.prices[v] = never
		}
	}
	for round, falling := 0, true; falling; round++ {
		b.m.Tick(b.pricer.cost + 10*len(b.prices))
		b.pricer.run(b.prices, true)
		if round == 0 {
			copy(f.price, b.pricer.gate)
		}
		falling = false
		left := false
		for v, root := range b.p.Root {
			if b.prices[v] != 0 && int(b.pricer.gate[root]) <= f.budget {
				b.prices[v], falling = 0, true
			}
			left = left || b.prices[v] != 0 && b.dense.Anchors.Has(int32(v))
		}
		if !left {
			return true
		}
	}
	copy(f.score, f.level)
	return b.buyAnchors(f.score, f.ceiling, func(v int32) bool { return b.prices[v] != 0 }) <= f.budget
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
