package search

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// A wanderer looks for solutions by local search. It proves nothing, and what it finds is
// checked like any witness, so none of this bears on soundness.
//
// It holds one option for each bundle, and changes one at random if that leaves the demands no
// further from being met. The demands are the budget, and each quorum set that an option
// needs. Those that stay unmet gain weight, which pushes the search out of a dead end.
type wanderer struct {
	*model
	random *rand.Rand
	tables [][]option
	picked []*option // by bundle
	users  [][]int32 // by signal: the gates that list it

	// By side and signal.
	holding [2][]int32 // its members that hold
	short   [2][]int32 // about how many atoms it lacks
	needed  [2][]int32 // the bundles whose option needs it
	weight  [2][]int32

	members          [2]int // by side: the bundles that have an anchor there
	cost, costWeight int32
	strain           int64 // the weighted shortfall of all that is needed
	work             int
	scratch          []int32
}

// newWanderer returns nil if a bundle has no option.
func newWanderer(md *model, statuses []status) *wanderer {
	w := &wanderer{model: md, random: rand.New(rand.NewPCG(1, 1)), users: make([][]int32, len(md.signals)), costWeight: firstWeight}
	for side := range md.sides {
		n := len(md.signals)
		w.holding[side], w.short[side], w.needed[side], w.weight[side] = make([]int32, n), make([]int32, n), make([]int32, n), slices.Repeat([]int32{firstWeight}, n)
		for id := range int32(n) {
			for _, member := range md.signals[id].members {
				if w.short[side][member] == 0 {
					w.holding[side][id]++
				}
				if side == 0 {
					w.users[member] = append(w.users[member], id)
				}
			}
			if w.short[side][id] = 1; id >= md.atoms {
				w.short[side][id] = w.shortfall(side, id)
			}
		}
	}
	for b := range int32(len(md.bundles)) {
		table := md.table(&md.bundles[b], statuses)
		if len(table) == 0 {
			return nil
		}
		w.tables, w.picked = append(w.tables, table), append(w.picked, &option{})
		w.pick(b, &table[w.random.IntN(len(table))])
	}
	return w
}

// within wanders on until it has a solution of at most budget groups. Only the meter ends it
// otherwise.
func (w *wanderer) within(budget int) *problem.Witness {
	over := func() int64 { return int64(max(0, w.cost-int32(budget))) * int64(w.costWeight) }
	anchorless := func() int { return w.sides - min(w.members[0], 1) - min(w.members[1], 1) }
	for round := 0; ; round++ {
		for range movesPerBundle * len(w.bundles) {
			if w.strain+over() == 0 && anchorless() == 0 {
				return w.witness(func(b int32) *option { return w.picked[b] })
			}
			b := w.random.Int32N(int32(len(w.bundles)))
			was, before, lacked := w.picked[b], w.strain+over(), anchorless()
			w.pick(b, &w.tables[b][w.random.IntN(len(w.tables[b]))])
			// A worse state is taken now and then, the more rarely the worse it is.
			leeway := int64(bits.TrailingZeros32(w.random.Uint32())) * warmth
			if lacks := anchorless(); lacks > lacked || lacks == lacked && w.strain+over() > before+leeway {
				w.pick(b, was)
			}
		}
		w.reweigh(over() > 0, round%roundsToForget == 0)
		w.m.Tick(3*w.work + 60*movesPerBundle*len(w.bundles))
		w.work = 0
	}
}

func (w *wanderer) reweigh(overBudget, forget bool) {
	next := func(weight int32, unmet bool) int32 {
		if forget {
			weight -= (weight - firstWeight) / 4
		}
		if unmet {
			weight += weightStep
		}
		return weight
	}
	w.costWeight, w.strain = next(w.costWeight, overBudget), 0
	for side := range w.sides {
		for id, short := range w.short[side] {
			unmet := short > 0 && w.needed[side][id] > 0
			if w.weight[side][id] = next(w.weight[side][id], unmet); unmet {
				w.strain += int64(short) * int64(w.weight[side][id])
			}
		}
		w.work += len(w.short[side])
	}
}

// pick gives a bundle another option.
func (w *wanderer) pick(b int32, o *option) {
	was, bun := w.picked[b], &w.bundles[b]
	w.picked[b], w.cost = o, w.cost+o.cost-was.cost
	for side := range w.sides {
		for m := was.gives[side] ^ o.gives[side]; m != 0; m &= m - 1 {
			bit := bits.TrailingZeros64(m)
			w.set(side, bun.firstAtom+int32(bit), int32(^o.gives[side]>>bit&1))
		}
		for m := was.needs[side] ^ o.needs[side]; m != 0; m &= m - 1 {
			bit := bits.TrailingZeros64(m)
			root, change := bun.roots[bit], int32(o.needs[side]>>bit&1)*2-1
			if w.needed[side][root] += change; w.needed[side][root] == max(change, 0) {
				w.strain += int64(change*w.short[side][root]) * int64(w.weight[side][root])
			}
		}
		w.members[side] += int(min(o.needs[side], 1)) - int(min(was.needs[side], 1))
	}
}

// set changes a signal's shortfall, and with it those of the gates above.
func (w *wanderer) set(side int, id, short int32) {
	was := w.short[side][id]
	if w.short[side][id] = short; w.needed[side][id] > 0 {
		w.strain += int64(short-was) * int64(w.weight[side][id])
	}
	w.work += len(w.users[id])
	for _, user := range w.users[id] {
		w.holding[side][user] += min(was, 1) - min(short, 1)
		if now := w.shortfall(side, user); now != w.short[side][user] {
			w.set(side, user, now)
		}
	}
}

// shortfall counts the members that a gate lacks. If gates must be among them, it counts what
// the nearest of those lack in turn.
func (w *wanderer) shortfall(side int, id int32) int32 {
	g := &w.signals[id]
	missing := g.need - w.holding[side][id]
	if missing <= 0 || g.direct == len(g.members) {
		return max(missing, 0)
	}
	w.scratch = w.scratch[:0]
	for _, member := range g.members[g.direct:] {
		if short := w.short[side][member]; short > 0 {
			w.scratch = append(w.scratch, short)
		}
	}
	w.work += 4 * (len(g.members) - g.direct)
	atoms := min(missing, int32(len(g.members)-len(w.scratch))-w.holding[side][id])
	gates, _ := cheapest(w.scratch, min(missing-atoms, int32(len(w.scratch))), 1)
	return max(atoms+gates, 1)
}
