package search

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

const smallPrices = 7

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
	var sum int64
	// Whole groups are small numbers, which can be counted.
	if prices[0] < smallPrices {
		var counts [smallPrices + 1]int32
		for _, price := range prices {
			counts[min(price, smallPrices)]++
		}
		if int32(len(prices))-counts[smallPrices] >= k {
			for last = -1; k > 0; k -= counts[last] {
				last++
				sum += int64(min(k, counts[last]) * last)
			}
		}
	}
	// Other prices take few distinct values, so peeling those off beats sorting.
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
	// Where members overlap, a second bound splits each group's price among its mentions.
	share, split []int32 // by node, in units of 1/scale; or nil
	shared       []int32 // by gate
	scratch      []int32
	cost         int // of one run, in ticks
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
	tangled := false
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
		tangled = tangled || len(g.Inner) > 0 && counter.most > 1
	}
	if tangled {
		pr.divide(item, len(ids))
	}
	return pr
}

// divide gives each node a share of its group's price, such that the shares of all the
// mentions under any one gate add up to no more than that price.
func (pr *pricer) divide(item []int32, items int) {
	p, most, mentions := pr.p, make([]int32, items+1), make([]int32, items+1)
	for id := range int32(len(p.Gates)) {
		if len(p.GateUsers[id]) == 0 {
			p.EachNode(id, func(v int32) { mentions[item[v]]++ })
			p.EachNode(id, func(v int32) { most[item[v]], mentions[item[v]] = max(most[item[v]], mentions[item[v]]), 0 })
		}
	}
	pr.share, pr.shared, pr.cost = make([]int32, p.Len()), make([]int32, len(p.Gates)), 2*pr.cost
	pr.split = make([]int32, p.Len())
	for v := range pr.share {
		pr.share[v] = scale / max(most[item[v]], 1)
	}
}

// run prices every gate from the nodes' prices, each 0, 1 or never.
func (pr *pricer) run(node []int32, toBlock bool) {
	for v, share := range pr.share {
		pr.split[v] = int32(min(int64(node[v])*int64(share), never))
	}
	for id := range int32(len(pr.p.Gates)) {
		if pr.gate[id], pr.last[id] = pr.one(id, node, pr.gate, toBlock, pr.overlap[id]); pr.share != nil {
			pr.shared[id], _ = pr.one(id, pr.split, pr.shared, toBlock, 1)
			pr.gate[id] = max(pr.gate[id], (pr.shared[id]+scale-1)/scale)
		}
	}
}

// one prices a gate from the prices of its members.
func (pr *pricer) one(id int32, node, gate []int32, toBlock bool, overlap int32) (total, last int32) {
	g, prices := &pr.p.Gates[id], pr.scratch[:0]
	for _, v := range g.Nodes {
		prices = append(prices, node[v])
	}
	for _, in := range g.Inner {
		prices = append(prices, gate[in])
	}
	k := g.Need
	if pr.scratch = prices; toBlock {
		k = g.Size() - g.Need + 1
	}
	return cheapest(prices, k, overlap)
}
