package enumerate

import (
	"math/rand/v2"
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
)

const (
	firstGuesses = 4 // for each unit, before any walk
	guessShare   = 4 // a walk gives one part in so many of its ticks to further guesses
)

// TopTier marks the members of every minimal quorum, and the nodes that are still open
// after so many ticks. Each node of p must be a group of its own.
//
// One minimal quorum settles every unit in it, and the rest of their clusters. Most are found
// by guessing. Only a unit that is in none needs a full walk, over the sets that have it.
func TopTier(m *meter.Meter, p *problem.Problem, ticks int64) (top, open []bool) {
	t := newTier(m, p)
	m.Try(ticks, func() {
		for range firstGuesses {
			t.eachOpen(func(int) { t.guess(p.NewBits(t.sought), p.AllBits()) })
		}
		t.eachOpen(t.decide)
	})
	return t.top, p.Marks(func(v int32) bool { return !t.top[v] && len(t.levels[t.Units[t.unitOf[v]].Cluster]) > 0 })
}

// A tier looks for a minimal quorum with one node in it.
type tier struct {
	*quorums
	top      []bool
	sought   int32
	random   *rand.Rand
	guessing int64 // the ticks that guesses have taken during walks
	loss     *loss
	rarest   []int // the units, those that the fewest sets list first
}

func newTier(m *meter.Meter, p *problem.Problem) *tier {
	t := &tier{quorums: newQuorums(m, p), top: make([]bool, p.Len()), random: rand.New(rand.NewPCG(1, 1))}
	t.has = t
	return t
}

// eachOpen seeks the first node of each cluster that is not settled.
func (t *tier) eachOpen(seek func(u int)) {
	for u, unit := range t.Units {
		if t.sought = unit.Members[0][0]; unit.Cluster == u && len(t.levels[u]) > 0 && !t.top[t.sought] {
			seek(u)
		}
	}
}

// settle records the members of a minimal quorum.
func (t *tier) settle(members problem.Bits) {
	for v := range int32(t.p.Len()) {
		if unit := &t.Units[t.unitOf[v]]; members.Has(v) && !t.top[v] {
			for peer := unit.Cluster; peer < unit.Cluster+unit.Peers; peer++ {
				t.mark(func(v int32) { t.top[v] = true }, peer, 0, len(unit.Groups))
			}
		}
	}
}

// decide walks the sets that have a unit. If none is a minimal quorum, later walks do without its cluster.
func (t *tier) decide(u int) {
	if t.loss == nil {
		t.loss, t.rarest = newLoss(t.m, t.p), t.byListings()
	}
	t.raise(t.start(t.p.Len(), func(level []int) bool {
		members := t.p.NewBits()
		for u, level := range level {
			t.mark(members.Add, u, 0, level)
		}
		t.settle(members)
		return false
	}), u, t.levels[u][0])
	if t.walk(0); !t.top[t.sought] {
		clear(t.levels[u : u+t.Units[u].Peers])
	}
}

// byListings orders the units by how many distinct sets list them. The rare ones are what
// sets differ in, and once they are decided one set often implies another.
func (t *tier) byListings() []int {
	listings, last := make([]int, t.p.Len()), make([]int, t.p.Len())
	for id, owners := range t.p.Owners {
		if len(owners) > 0 {
			t.p.EachNode(int32(id), func(v int32) {
				if last[v] != id {
					listings[v], last[v] = listings[v]+1, id
				}
			})
		}
	}
	order := t.byOrganization()
	slices.SortStableFunc(order, func(u, v int) int { return listings[t.Units[u].Members[0][0]] - listings[t.Units[v].Members[0][0]] })
	return order
}

func (t *tier) branch(f *frame) (unit, level int) {
	if t.top[t.sought] {
		return -1, 0
	}
	if unit, _ = t.quorums.branch(f); unit < 0 || t.loss.isSurvived(t.sought, f.chosen, f.allowed) {
		return -1, 0
	}
	if before := t.m.Used(); t.guessing*guessShare < before {
		t.guess(f.chosen, f.allowed)
		t.guessing += t.m.Used() - before
	}
	for _, u := range t.rarest {
		if f.level[u] < f.ceiling[u] {
			return u, t.next(f, u)
		}
	}
	return -1, 0
}

// guess shrinks the allowed nodes to a minimal quorum, and settles it. It holds on to the wanted nodes
// for as long as it can. Strangers to the sought node go first, so that the sets come to need its part.
func (t *tier) guess(wanted, allowed problem.Bits) {
	if !t.within(allowed) {
		return
	}
	members, trial := slices.Clone(t.alive), t.p.NewBits()
	order := t.strangersFirst(members)
	for _, keep := range []problem.Bits{wanted, t.p.NewBits()} {
		for _, v := range order {
			if !members.Has(v) || keep.Has(v) {
				continue
			}
			copy(trial, members)
			if trial.Remove(v); t.within(trial) && t.alive.Covers(keep) {
				copy(members, t.alive)
			}
		}
	}
	t.settle(members)
}

// strangersFirst shuffles some nodes, with those last that share an inner set with the sought one.
func (t *tier) strangersFirst(nodes problem.Bits) []int32 {
	t.m.Tick(30*t.p.Len() + 4*t.dense.Cost)
	near := t.p.NewBits()
	reached := make([]bool, len(t.p.Gates))
	for id, g := range t.p.Gates {
		reached[id] = slices.Contains(g.Nodes, t.sought) || slices.ContainsFunc(g.Inner, func(in int32) bool { return reached[in] })
		if reached[id] && len(t.p.Owners[id]) == 0 {
			t.p.EachNode(int32(id), near.Add)
		}
	}
	var strangers, siblings []int32
	for _, i := range t.random.Perm(t.p.Len()) {
		switch v := int32(i); {
		case !nodes.Has(v):
		case near.Has(v):
			siblings = append(siblings, v)
		default:
			strangers = append(strangers, v)
		}
	}
	return append(strangers, siblings...)
}
