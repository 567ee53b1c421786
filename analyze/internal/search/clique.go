package search

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// Where every node has a small set of its own, a smallest split is often a few nodes that trust
// each other, cut off from the rest. Trying those gives a witness to start from, and proves nothing.
const largestClique, mostCliqueLiars = 4, 3

// Clique returns a split of which one side is a few nodes with flat sets, or nil.
func Clique(p *problem.Problem) (best *problem.Witness) {
	if p.Target != problem.None {
		return nil
	}
	budget := mostCliqueLiars
	var grow func(side []int32)
	grow = func(side []int32) {
		last := side[len(side)-1]
		if !p.Anchor(last) || len(p.Gates[p.Root[last]].Inner) > 0 || lacks(p, last, side, nil) > budget+largestClique-len(side) {
			return
		}
		if liars, ok := liarsFor(p, side, budget); ok {
			if w := cutOff(p, side, liars); w != nil {
				best, budget = w, len(liars)-1
			}
		}
		for i := 0; i < len(side) && len(side) < largestClique && budget >= 0; i++ {
			for _, v := range p.Gates[p.Root[side[i]]].Nodes {
				if v > side[0] && !slices.Contains(side, v) {
					grow(append(side, v))
				}
			}
		}
	}
	for v := range int32(p.Len()) {
		grow([]int32{v})
	}
	return best
}

func lacks(p *problem.Problem, v int32, side, liars []int32) int {
	g := &p.Gates[p.Root[v]]
	need := int(g.Need)
	for _, u := range g.Nodes {
		if slices.Contains(side, u) || slices.Contains(liars, u) {
			need--
		}
	}
	return need
}

// liarsFor takes, one at a time, the node that most of the unsatisfied members list.
func liarsFor(p *problem.Problem, side []int32, budget int) (liars []int32, ok bool) {
	if budget < 0 || slices.ContainsFunc(side, func(v int32) bool { return lacks(p, v, side, nil) > budget }) {
		return nil, false
	}
	for {
		var wanted []int32
		satisfied := true
		for _, v := range side {
			if lacks(p, v, side, liars) > 0 {
				wanted, satisfied = append(wanted, p.Gates[p.Root[v]].Nodes...), false
			}
		}
		wanted = slices.DeleteFunc(wanted, func(u int32) bool {
			return p.Group[u] == problem.None || slices.Contains(side, u) || slices.Contains(liars, u)
		})
		if satisfied || len(liars) == budget || len(wanted) == 0 {
			return liars, satisfied
		}
		count := map[int32]int{}
		for _, u := range wanted {
			count[u]++
		}
		liars = append(liars, slices.MaxFunc(wanted, func(u, v int32) int { return count[u] - count[v] }))
	}
}

// cutOff returns the split, if the other nodes have a quorum without the side.
func cutOff(p *problem.Problem, side, liars []int32) *problem.Witness {
	first := p.Marks(func(v int32) bool { return slices.Contains(side, v) })
	lying := p.Marks(func(v int32) bool { return slices.Contains(liars, v) })
	alive := p.Marks(func(v int32) bool { return !first[v] })
	p.Prune(alive, lying)
	rest := p.Marks(func(v int32) bool { return alive[v] && !lying[v] })
	if !slices.ContainsFunc(problem.Members(rest), p.Anchor) {
		return nil
	}
	return p.Witness(lying, first, rest)
}
