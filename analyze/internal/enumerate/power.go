package enumerate

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
)

// A Game is won by the sets of groups that hold a quorum. A group's power is the chance that
// it completes the first quorum when all arrive in a random order.
//
// Let each group arrive at a random time from 0 to 1. At time t it is there with chance t,
// whatever the others do, and its power is the integral over t of the chance that the others
// hold a quorum with it but not without it. That chance is a polynomial of lower degree than
// the number of groups, so Gauss's rule with half as many points gives the integral exactly.
// All its terms are positive, and rounding stays in the last digits.
//
// The chance is read off a decision diagram that asks each unit how many of it are there. Only
// the levels that a minimal quorum can have make a difference, so it has a branch for each.
type Game struct {
	*quorums
	groups int

	// The diagram. A choice comes after those that it leads to.
	choices []choice
	known   map[string]int32
	chosen  problem.Bits
	allowed problem.Bits
	outlook outlook
	futures map[future]int32
}

// A choice leads on by how many of its unit's levels are reached.
type choice struct {
	unit int
	next []int32
}

// The ends of the diagram.
const (
	lost int32 = iota
	won
)

// NewGame returns the game of a problem that has a quorum.
func NewGame(m *meter.Meter, p *problem.Problem) *Game {
	g := &Game{quorums: newQuorums(m, p)}
	g.order = g.byOrganization()
	for _, unit := range g.Units {
		g.groups += len(unit.Groups)
	}
	return g
}

// Exact returns the power of one group of each unit.
func (g *Game) Exact() []float64 {
	g.choices, g.known, g.chosen, g.allowed = make([]choice, 2), map[string]int32{}, g.p.NewBits(), g.p.AllBits()
	g.outlook = outlook{m: g.m, p: g.p, sure: g.p.Dense(), possible: g.p.Dense(), nodes: g.p.NewBits()}
	g.futures = map[future]int32{}
	root := g.decide(0, slices.Clone(g.allowed), coalitions(g.p), nil, nil)
	points := g.groups/2 + 1
	times, weights := make([]float64, points), make([]float64, points)
	quad.Legendre{}.FixedLocations(times, weights, 0, 1)
	power := make([]float64, len(g.Units))
	for i, t := range times {
		g.m.Tick(30*len(g.choices) + 200*g.groups)
		g.addSwings(power, root, t, weights[i])
	}
	return g.evened(power)
}

// A peerage remembers where the units of one cluster have led. They can be swapped, so only
// how many of them reach each level matters.
type peerage map[string]int32

// decide returns the diagram for the units from a place in the order on. The chosen groups
// hold no quorum, and alive has every node that can be in one with the allowed ones.
// The hopeful coalitions are nil if the sets are too many for an outlook.
func (g *Game) decide(at int, alive problem.Bits, hopeful []*coalition, peers peerage, reached []byte) int32 {
	if at == len(g.order) {
		return lost
	}
	u := g.order[at]
	unit, levels := &g.Units[u], g.levels[u]
	if unit.Cluster == u {
		if peers = nil; unit.Peers > 1 {
			peers, reached = peerage{}, make([]byte, 2*(len(levels)+1))
		}
	} else if id, ok := peers[string(reached)]; ok {
		return id
	}
	var key future
	if hopeful != nil {
		key, hopeful = g.outlook.describe(at, hopeful, g.chosen, g.allowed)
		if id, ok := g.futures[key]; ok {
			return id
		}
	}
	// A unit with no node in any quorum that is left changes nothing.
	if !slices.ContainsFunc(unit.Members[0], alive.Has) {
		levels = nil
	}
	next := make([]int32, len(levels)+1)
	for i := range next {
		level := 0
		if i > 0 {
			level = levels[i-1]
		}
		g.mark(g.chosen.Add, u, 0, level)
		g.mark(g.allowed.Remove, u, level, len(unit.Groups))
		switch {
		case i > 0 && (next[i-1] == won || g.within(g.chosen)):
			next[i] = won
		case i == len(levels):
			next[i] = g.decide(at+1, alive, hopeful, peers, counted(reached, i))
		case g.within(g.allowed):
			next[i] = g.decide(at+1, slices.Clone(g.alive), hopeful, peers, counted(reached, i))
		}
		g.mark(g.chosen.Remove, u, 0, level)
		g.mark(g.allowed.Add, u, level, len(unit.Groups))
	}
	id := g.choose(u, next)
	if peers != nil {
		peers[string(reached)] = id
	}
	if hopeful != nil {
		g.futures[key] = id
	}
	return id
}

// counted returns the counts of a cluster's units by level, with one more at the i-th.
func counted(reached []byte, i int) []byte {
	if 2*i >= len(reached) {
		return reached
	}
	reached = slices.Clone(reached)
	binary.LittleEndian.PutUint16(reached[2*i:], binary.LittleEndian.Uint16(reached[2*i:])+1)
	return reached
}

// choose keeps one copy of each choice, and none that makes no difference.
func (g *Game) choose(u int, next []int32) int32 {
	if g.m.Tick(150); !slices.ContainsFunc(next, func(id int32) bool { return id != next[0] }) {
		return next[0]
	}
	key := binary.LittleEndian.AppendUint32(make([]byte, 0, 64), uint32(u))
	for _, id := range next {
		key = binary.LittleEndian.AppendUint32(key, uint32(id))
	}
	id, ok := g.known[string(key)]
	if !ok {
		g.m.Tick(500)
		id, g.choices = int32(len(g.choices)), append(g.choices, choice{u, next})
		g.known[string(key)] = id
	}
	return id
}

// addSwings adds, for each unit, the weighted chance at time t that one of its groups decides.
func (g *Game) addSwings(power []float64, root int32, t, weight float64) {
	// By unit and level: the chance that it is the highest reached, and that the others
	// of the unit are one short of it.
	highest, oneShort := make([][]float64, len(g.Units)), make([][]float64, len(g.Units))
	for u, levels := range g.levels {
		n, i := len(g.Units[u].Groups), 0
		highest[u] = make([]float64, len(levels)+1)
		for k := range n + 1 {
			if i < len(levels) && k == levels[i] {
				i, oneShort[u] = i+1, append(oneShort[u], binomial(n-1, k-1, t))
			}
			highest[u][i] += binomial(n, k, t)
		}
	}
	wins, reach := make([]float64, len(g.choices)), make([]float64, len(g.choices))
	wins[won], reach[root] = 1, weight
	for id := won + 1; id <= root; id++ {
		for i, next := range g.choices[id].next {
			wins[id] += highest[g.choices[id].unit][i] * wins[next]
		}
	}
	for id := root; id > won; id-- {
		c := &g.choices[id]
		for i, next := range c.next {
			if reach[next] += reach[id] * highest[c.unit][i]; i > 0 {
				power[c.unit] += reach[id] * oneShort[c.unit][i-1] * max(0, wins[next]-wins[c.next[i-1]])
			}
		}
	}
}

// binomial is the chance that exactly k of n are there, each with chance t.
func binomial(n, k int, t float64) float64 {
	logFactorial := func(n int) float64 { l, _ := math.Lgamma(float64(n + 1)); return l }
	return math.Exp(logFactorial(n) - logFactorial(k) - logFactorial(n-k) + float64(k)*math.Log(t) + float64(n-k)*math.Log1p(-t))
}

// evened gives the units of a cluster the very same power, whatever the rounding or the luck.
func (g *Game) evened(power []float64) []float64 {
	for u := 0; u < len(power); u += g.Units[u].Peers {
		cluster, sum := power[u:u+g.Units[u].Peers], 0.0
		for _, p := range cluster {
			sum += p
		}
		for i := range cluster {
			cluster[i] = sum / float64(len(cluster))
		}
	}
	return power
}

// Sample estimates the power from random orders, as many as fit in so many ticks, and the
// same on every run. Each figure is within spread of the truth with 95% confidence.
func (g *Game) Sample(ticks int64) (power []float64, samples int, spread float64) {
	const fewest = 200
	type group struct{ unit, index int }
	var order []group
	for u, unit := range g.Units {
		for i := range unit.Groups {
			order = append(order, group{u, i})
		}
	}
	random, there := rand.New(rand.NewPCG(1, 1)), g.p.NewBits()
	power = make([]float64, len(g.Units))
	for until := g.m.Used() + ticks; samples < fewest || g.m.Used() < until; samples++ {
		g.m.Tick(25 * len(order))
		random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		// The first lose groups hold no quorum, and the first win do.
		lose, win := 0, len(order)
		for clear(there); win-lose > 1; {
			middle := (lose + win) / 2
			for _, next := range order[lose:middle] {
				g.mark(there.Add, next.unit, next.index, next.index+1)
			}
			if !g.within(there) {
				lose = middle
				continue
			}
			for _, next := range order[lose:middle] {
				g.mark(there.Remove, next.unit, next.index, next.index+1)
			}
			win = middle
		}
		power[order[lose].unit]++
	}
	for u, hits := range g.evened(power) {
		n, alike := float64(samples), float64(g.Units[u].Peers)
		// Two more hits and misses keep the interval honest for a group that was seldom seen.
		share := (hits*alike + 2) / (n + 4)
		spread = max(spread, 1.96*math.Sqrt(share*(1-share)/(n+4))/alike/float64(len(g.Units[u].Groups)))
		power[u] = hits / n / float64(len(g.Units[u].Groups))
	}
	return power, samples, spread
}
