package search

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// cheapest is a lower bound on what it costs to have k members, given a lower
// bound for each, and that no payment serves more than overlap of them. It is
// exact when overlap is 1. It also returns the price of the k-th cheapest, and
// reorders prices.
func cheapest(prices []int32, k, overlap int32) (total, last int32) {
	if k <= 0 {
		return 0, 0
	}
	if int(k) > len(prices) {
		return never, never
	}
	// Prices take few distinct values, so peeling those off beats sorting.
	var sum int64
	for round := 0; k > 0; round++ {
		if round == 8 {
			slices.Sort(prices)
			for _, last = range prices[:k] {
				sum += int64(last)
			}
			break
		}
		last = slices.Min(prices)
		rest := 0
		for _, price := range prices {
			if prices[rest] = price; price != last {
				rest++
			}
		}
		taken := min(k, int32(len(prices)-rest))
		sum, k, prices = sum+int64(taken)*int64(last), k-taken, prices[:rest]
	}
	if overlap > 1 {
		sum = (sum + int64(overlap) - 1) / int64(overlap)
	}
	return int32(min(max(sum, int64(last)), never)), last
}

// An overlapCounter finds how many members of a gate can depend on one item.
type overlapCounter struct {
	lastMember, uses []int32 // by item
	member, first    int32
	most             int32
}

func newOverlapCounter(items int) *overlapCounter {
	return &overlapCounter{lastMember: make([]int32, items), uses: make([]int32, items)}
}

func (c *overlapCounter) nextGate()   { c.first, c.most = c.member+1, 1 }
func (c *overlapCounter) nextMember() { c.member++ }

func (c *overlapCounter) add(item int32) {
	switch last := c.lastMember[item]; {
	case last < c.first:
		c.uses[item] = 1
	case last < c.member:
		c.uses[item]++
		c.most = max(c.most, c.uses[item])
	}
	c.lastMember[item] = c.member
}

// A pricer bounds how many groups it takes to satisfy, or to block, each gate.
type pricer struct {
	p       *problem.Problem
	overlap []int32
	gate    []int32 // the result
	last    []int32 // by gate: the price of the dearest member that it takes
	scratch []int32
	cost    int // of one run, in ticks
}

func newPricer(p *problem.Problem) *pricer {
	pr := &pricer{p: p, overlap: make([]int32, len(p.Gates)), gate: make([]int32, len(p.Gates)), last: make([]int32, len(p.Gates))}
	ids, _ := p.Groups()
	counter := newOverlapCounter(len(ids))
	item := make([]int32, p.Len())
	for v, g := range p.Group {
		i, _ := slices.BinarySearch(ids, g)
		item[v] = int32(i)
	}
	node := func(v int32) {
		if p.Group[v] != problem.None {
			counter.add(item[v])
		}
	}
	for id, g := range p.Gates {
		counter.nextGate()
		for _, v := range g.Nodes {
			counter.nextMember()
			node(v)
		}
		for _, in := range g.Inner {
			counter.nextMember()
			p.EachNode(in, node)
		}
		pr.overlap[id] = counter.most
		pr.cost += 10 + 4*int(g.Size())
	}
	return pr
}

// run prices every gate from the nodes' prices, each 0, 1 or never.
func (pr *pricer) run(node []int32, block bool) {
	for id := range pr.p.Gates {
		g := &pr.p.Gates[id]
		prices := pr.scratch[:0]
		for _, v := range g.Nodes {
			prices = append(prices, node[v])
		}
		for _, in := range g.Inner {
			prices = append(prices, pr.gate[in])
		}
		k := g.Need
		if block {
			k = g.Size() - g.Need + 1
		}
		pr.scratch = prices
		pr.gate[id], pr.last[id] = cheapest(prices, k, pr.overlap[id])
	}
}
