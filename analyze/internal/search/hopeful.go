package search

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// hopeful prices every gate into f.price, and reports whether a solution in
// which root is the next to fall may exist.
//
// It runs a cascade that is too hopeful: any quorum set that the whole remaining
// budget could block falls for free. A real cascade takes no node that this one
// leaves, so if this one leaves more anchors than the budget can buy, so does
// every real one.
func (b *blocker) hopeful(f *fall, root int32) bool {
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
	clear(b.score)
	clear(b.fallen)
	clear(b.freed)
	for round, falling := 0, true; falling; round++ {
		b.m.Tick(b.pricer.cost + 10*len(b.prices))
		if b.pricer.run(b.prices, true); round == 0 {
			if copy(f.price, b.pricer.gate); int(f.price[root]) > f.budget {
				return false
			}
		}
		falling = false
		for _, r := range b.roots {
			slack := f.budget - int(b.pricer.gate[r])
			if slack < 0 || b.freed[r] || !b.live(f, r) {
				continue
			}
			if b.fallen[r], b.freed[r] = true, !idleFall.cuts(!b.mayMatter(f, r)); b.freed[r] || r == root && round == 0 {
				falling = falling || b.freed[r]
				weight := 1 << max(0, creditBits-creditPerSlack*slack-round)
				if r == root {
					weight *= creditForRoot
				}
				b.credit(r, weight)
			}
		}
		left := false
		for v, r := range b.p.Root {
			if b.freed[r] {
				b.prices[v] = 0
			}
			left = left || b.prices[v] != 0 && !b.fallen[r] && b.dense.Anchors.Has(int32(v))
		}
		if !left {
			return true
		}
	}
	copy(b.scratch, f.level)
	standing := func(v int32) bool { return b.prices[v] != 0 && !b.fallen[b.p.Root[v]] }
	return !cascadeTooWeak.cuts(b.buyAnchors(b.scratch, f.ceiling, standing) > f.budget)
}

// credit scores the units that a gate's cheapest ways to fall rest on. A member
// that is cheaper than the others counts most: the hope is that every set can
// have its own bargains, and deciding those is what shows that it cannot.
func (b *blocker) credit(gate int32, weight int) {
	g, last := &b.p.Gates[gate], b.pricer.last[gate]
	merit := func(price int32) int { return weight * (1 + creditForBargain*int(min(last-price, 8))) }
	for _, v := range g.Nodes {
		if b.prices[v] == 1 && last > 0 {
			b.score[b.unitOf[v]] += merit(1) / len(b.units[b.unitOf[v]].Groups)
		}
	}
	for _, in := range g.Inner {
		if price := b.pricer.gate[in]; price > 0 && price <= last {
			b.credit(in, min(merit(price), 1<<20))
		}
	}
}

// pick follows hopeful. It returns the open unit with the best score and its next
// level, or -1 if root lists no open unit.
func (b *blocker) pick(f *fall, root int32) (unit, level int) {
	open := func(u int32) bool {
		return f.level[u] < f.ceiling[u] && slices.ContainsFunc(b.units[u].Members[f.level[u]], f.alive.Has)
	}
	i := slices.IndexFunc(b.listed[root], open)
	if i < 0 {
		return -1, 0
	}
	unit = int(b.listed[root][i])
	for u, score := range b.score {
		if score > b.score[unit] && open(int32(u)) {
			unit = u
		}
	}
	i, _ = slices.BinarySearch(b.levels[unit], f.level[unit]+1)
	return unit, b.levels[unit][i]
}
