package search

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// An organisation that lists its own validators flat is cheapest to block by stopping most
// of them. But by then nobody else counts on it, so its fall starts no cascade.
//
// Call a fall idle if every other gate that lists the root's owners has failed already, or
// if no owner is left. Among the roots that are blocked at some stage, one is not idle, or
// else the cascade ends with them. In that case every anchor is stopped or has a blocked
// root. So the next to fall can be taken to be one that is not idle, or one of any few
// whose anchors the budget cannot all buy.

// A stake is the unit that has all of a root's owners, and the highest level of it at which
// the root's fall is not idle.
type stake struct {
	unit  int32 // or None
	level int
}

func (b *blocker) stakeOf(root int32) stake {
	owners := b.p.Owners[root]
	u := b.unitOf[owners[0]]
	if u == problem.None || len(b.units[u].Members[0]) > 1 || slices.ContainsFunc(owners, func(v int32) bool { return b.unitOf[v] != u }) {
		return stake{unit: problem.None}
	}
	most := -1
	for _, id := range b.p.NodeUsers[owners[0]] {
		if g := &b.p.Gates[id]; id != root {
			most = max(most, int(g.Size()-g.Need))
		}
	}
	return stake{u, min(most, len(owners)-1)}
}

// closers returns live roots, the dearest first, until their anchors cost more than the budget.
func (b *blocker) closers(f *fall) (roots []int32) {
	live := slices.DeleteFunc(slices.Clone(b.roots), func(r int32) bool { return !b.live(f, r) })
	slices.SortStableFunc(live, func(r, s int32) int { return int(f.price[s] - f.price[r]) })
	copy(b.scratch, f.level)
	for cost := 0; len(live) > 0 && cost <= f.budget; live = live[1:] {
		cost += b.buyAnchors(b.scratch, f.ceiling, func(v int32) bool { return b.p.Root[v] == live[0] && f.alive.Has(v) })
		roots = append(roots, live[0])
	}
	return roots
}

// mayMatter reports whether the budget could block a root while its fall is not idle.
func (b *blocker) mayMatter(f *fall, root int32) bool {
	s := b.stakes[root]
	if s.unit == problem.None {
		return true
	} else if f.level[s.unit] > s.level {
		return false
	}
	spared := b.units[s.unit].Members[s.level:]
	b.saved = b.saved[:0]
	for _, nodes := range spared {
		b.saved, b.prices[nodes[0]] = append(b.saved, b.prices[nodes[0]]), never
	}
	price, _ := b.pricer.one(root, b.prices, b.pricer.gate, true, b.pricer.overlap[root])
	for i, nodes := range spared {
		b.prices[nodes[0]] = b.saved[i]
	}
	return int(price) <= f.budget
}
