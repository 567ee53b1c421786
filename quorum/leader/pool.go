package leader

import (
	"math/big"
	"slices"
	"strings"

	"github.com/quorate/quorate/quorum"
)

// A Pool prepares the elections of many nodes, which share the work that they have in
// common. The zero value is ready for use. A pool and all its elections belong to one
// goroutine, and the sets that it is given must not change.
type Pool struct{ bySet map[*quorum.Set]*common }

// A common is what the nodes with one set share under the Draft rule. There each has the
// onlooker's weights, but for its own, which is no lower. So its winners are among the
// onlooker's and itself.
type common struct {
	onlooker *Election
	self     candidate           // the weight and limit of any node in its own view
	winners  map[[2]uint64][]int // the onlooker's, by slot and round
}

// New gives the same leaders as the function [New].
func (p *Pool) New(c Config) (*Election, error) {
	if c.Rule != Draft || c.Self == "" || c.CountSlices || c.FirstTimeout != 0 || c.TimeoutIncrement != 0 {
		return New(c)
	}
	shared := p.bySet[c.Set]
	if shared == nil {
		onlooker, err := New(Config{Rule: Draft, Set: c.Set})
		if err != nil {
			return New(c)
		}
		one := big.NewRat(1, 1)
		shared = &common{onlooker, candidate{weight: one, limit: neighborLimit(Draft, one)}, map[[2]uint64][]int{}}
		if p.bySet == nil {
			p.bySet = map[*quorum.Set]*common{}
		}
		p.bySet[c.Set] = shared
	}
	e, self := *shared.onlooker, shared.self
	self.id, self.key = c.Self, quorum.Key(c.Self)
	i, listed := e.find(c.Self)
	before, after := e.candidates[:i], e.candidates[i:]
	if listed {
		e.eligible -= after[0].weight.Sign()
		after = after[1:]
	}
	e.candidates = slices.Concat(before, []*candidate{&self}, after)
	e.eligible++
	e.common, e.self = shared, i
	return &e, nil
}

func (e *Election) find(id string) (int, bool) {
	return slices.BinarySearchFunc(e.candidates, id, func(c *candidate, id string) int { return strings.Compare(c.id, id) })
}

// contenders lists, in order, the candidates that can win a round of an election from a pool.
func (e *Election) contenders(out []int, h *hasher, round uint32) []int {
	key, onlooker := [2]uint64{h.slot, uint64(round)}, e.common.onlooker
	winners, known := e.common.winners[key]
	if !known {
		winners = onlooker.winners(nil, h, round)
		e.common.winners[key] = winners
	}
	out = append(out, e.self)
	for _, w := range winners {
		if i, _ := e.find(onlooker.candidates[w].id); i != e.self {
			out = append(out, i)
		}
	}
	slices.Sort(out)
	return out
}
