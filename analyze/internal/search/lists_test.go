package search

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// flatLists has a few lists that some nodes edit, with any threshold, and some nodes without one.
func flatLists(t testing.TB, seed uint64, n int) *problem.Problem {
	r, nodes := rand.New(rand.NewPCG(seed, 19)), make([]quorum.Node, n)
	set := &quorum.Set{}
	for v := range nodes {
		if v == 0 || r.IntN(3) > 0 {
			set = &quorum.Set{}
			for _, u := range r.Perm(n)[r.IntN(1+n/3):] {
				set.Validators = append(set.Validators, fmt.Sprint("n", u))
			}
			set.Threshold = set.Size() - r.IntN(1+set.Size()/2)
		}
		if nodes[v].ID = fmt.Sprint("n", v); r.IntN(10) > 0 {
			nodes[v].QuorumSet = set
		}
	}
	return byNode(t, nodes)
}

func admitAllLists(t testing.TB, steps int) {
	was := [3]int{listSteps, fewestListed, omittedPerSlack}
	t.Cleanup(func() { listSteps, fewestListed, omittedPerSlack = was[0], was[1], was[2] })
	listSteps, fewestListed, omittedPerSlack = steps, 0, 1<<20
}

func TestListsEqualBruteForce(t *testing.T) {
	admitAllLists(t, 1<<30)
	decided := 0
	for seed := range testkit.Seeds(1500) {
		p := flatLists(t, seed, 4+int(seed%7))
		b := newBrute(p)
		sizes := b.smallest()
		for sides, size := range map[int]int{1: sizes[0], 2: sizes[2]} {
			l := newLists(meter.New(t.Context()), p, sides)
			if l == nil {
				continue
			}
			decided++
			for budget := range p.Len() + 1 {
				if w := l.within(budget); (w != nil) != (budget >= size) || w != nil && len(w.Groups) > budget {
					t.Fatalf("seed %d, %d sides, budget %d: got %+v, and the smallest has %d", seed, sides, budget, w, size)
				}
			}
		}
	}
	if decided < 2000 {
		t.Errorf("only %d were lists", decided)
	}
}

// With few steps the general search takes over midway, and with none it does everything.
func TestListsAgreeWithTheGeneralSearch(t *testing.T) {
	for seed := range testkit.Seeds(40) {
		p, sizes := flatLists(t, seed, 14+int(seed%8)), map[string]bool{}
		for _, steps := range []int{0, 20, 1 << 30} {
			admitAllLists(t, steps)
			var got []int
			for _, find := range []func(*meter.Meter, *problem.Problem, int, func(problem.Bounds)) *problem.Witness{Quorum, Splitting} {
				if w := find(meter.New(t.Context()), p, p.Len(), func(problem.Bounds) {}); w != nil {
					got = append(got, len(w.Groups))
				}
			}
			sizes[fmt.Sprint(got)] = true
		}
		if len(sizes) != 1 {
			t.Errorf("seed %d: %v", seed, sizes)
		}
	}
}

func TestOnlyFlatListsByNodeAreTaken(t *testing.T) {
	admitAllLists(t, 1<<30)
	for seed := range testkit.Seeds(400) {
		p := question(seed, 8)
		if l := newLists(meter.New(t.Context()), p, 2); l != nil {
			size := newBrute(p).smallest()[2]
			if size <= p.Len() && l.within(size) == nil || size > 0 && l.within(min(size-1, p.Len())) != nil {
				t.Fatalf("seed %d: it misses the size of %d", seed, size)
			}
		}
	}
}
