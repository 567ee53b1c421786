package search

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// A brute answers from the definitions, for sets of nodes as masks.
type brute struct {
	p              *problem.Problem
	satisfied      []uint // by the nodes that are present
	size           []int  // in groups, or never
	anchors, known uint
}

func newBrute(p *problem.Problem) *brute {
	b := &brute{p: p, satisfied: make([]uint, 1<<p.Len()), size: make([]int, 1<<p.Len())}
	for set := range uint(1) << p.Len() {
		holds, groups := p.Eval(p.Marks(func(v int32) bool { return set>>v&1 != 0 })), uint(0)
		for v := range int32(p.Len()) {
			if holds[p.Root[v]] {
				b.satisfied[set] |= 1 << v
			}
			if p.Anchor(v) {
				b.anchors |= 1 << v
			}
			if !p.Agreeable[v] {
				b.known |= 1 << v
			}
			if set>>v&1 != 0 && p.Group[v] == problem.None {
				b.size[set] = never
			} else if set>>v&1 != 0 {
				groups |= 1 << p.Group[v]
			}
		}
		b.size[set] += bits.OnesCount(groups)
	}
	return b
}

func (b *brute) greatest(within, liars uint) uint {
	for within&^b.satisfied[within|liars] != 0 {
		within &= b.satisfied[within|liars]
	}
	return within
}

// smallest returns the sizes of a smallest quorum, blocking set and splitting set.
func (b *brute) smallest() (sizes [3]int) {
	sizes = [3]int{never, never, never}
	all := uint(1)<<b.p.Len() - 1
	for set := range all + 1 {
		if b.greatest(set, 0)&b.anchors != 0 {
			sizes[0] = min(sizes[0], b.size[set&^b.free()])
		}
		if b.greatest(all&^set, 0)&b.anchors == 0 {
			sizes[1] = min(sizes[1], b.size[set])
		}
		if b.size[set] < sizes[2] && b.splits(set) {
			sizes[2] = b.size[set]
		}
	}
	return sizes
}

func (b *brute) free() uint {
	if b.p.Target == problem.None || b.p.Group[b.p.Target] != problem.None {
		return 0
	}
	return 1 << b.p.Target
}

func (b *brute) splits(liars uint) bool {
	honest := b.greatest((1<<b.p.Len()-1)&^liars, liars)
	for a := honest; a > 0; a = (a - 1) & honest {
		if a&b.anchors != 0 && a&^b.satisfied[a|liars] == 0 && b.greatest(honest&^a, liars)&b.known != 0 {
			return true
		}
	}
	return false
}

// sample returns a network of any kind that the tests know, with up to so many nodes.
func sample(seed uint64, most int) *quorum.Network {
	r := rand.New(rand.NewPCG(seed, 15))
	switch r.IntN(6) {
	case 0:
		return testkit.Random(seed, most)
	case 1:
		return testkit.Regular(seed, most)
	case 2:
		return anyLists(r, most)
	}
	shape := fixtures.Shape{Style: fixtures.Styles()[r.IntN(len(fixtures.Styles()))], Drift: 0.4 * r.Float64(), Lagging: 0.2 * float64(r.IntN(2)), Seed: seed}
	for left, width := most, 1+r.IntN(4); left > 0; left -= shape.Sizes[len(shape.Sizes)-1] {
		shape.Sizes = append(shape.Sizes, min(left, max(1+r.IntN(width), 1+r.IntN(width))))
	}
	shape.Organizations = len(shape.Sizes)
	net, err := fixtures.Generate(shape)
	if err != nil {
		panic(err)
	}
	return net
}

// anyLists has flat sets with any threshold, which now and then repeat keys or end in a tier.
func anyLists(r *rand.Rand, n int) *quorum.Network {
	nodes, repeats := make([]quorum.Node, n), r.IntN(3)
	for v := range nodes {
		set := &quorum.Set{}
		for _, u := range r.Perm(n)[:n/2+r.IntN(n/2+1)] {
			set.Validators = append(set.Validators, slices.Repeat([]string{fmt.Sprint("n", u)}, 1+r.IntN(1+repeats)*r.IntN(2))...)
		}
		if r.IntN(4) == 0 {
			set.InnerSets, set.Validators = []quorum.Set{{Threshold: 1 + r.IntN(3), Validators: set.Validators[:3]}}, set.Validators[2:]
		}
		set.Threshold = set.Size()/2 + r.IntN((set.Size()+1)/2)
		nodes[v] = quorum.Node{ID: fmt.Sprint("n", v), QuorumSet: set, HomeDomain: fmt.Sprint("org", r.IntN(n-2))}
	}
	net, err := quorum.New(nodes)
	if err != nil {
		panic(err)
	}
	return net
}
