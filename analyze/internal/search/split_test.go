package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// Faulty nodes that are fixed in advance, as a country's are, can satisfy several
// of a bundle's quorum sets outright. Its options then tie, and breaking the ties
// must not spoil the symmetry between the sides that each order relies on.
func TestOrdersAgreeWhenLiarsSatisfyWholeSets(t *testing.T) {
	ids := []string{"a", "b", "c", "d", "e"}
	for seed := range testkit.Seeds(100) {
		r, nodes := rand.New(rand.NewPCG(seed, 0)), make([]quorum.Node, len(ids))
		for i, id := range ids {
			nodes[i] = quorum.Node{ID: id, QuorumSet: &quorum.Set{Threshold: 1 + r.IntN(len(ids)), Validators: ids}}
		}
		s := func(contrary bool) *solver {
			p := byNode(t, nodes)
			all := p.Marks(func(int32) bool { return true })
			return newSolver(newModel(meter.New(t.Context()), p, all, all), true, contrary)
		}
		plain, contrary := s(false), s(true)
		for faulty := range 1 << len(ids) {
			for v := range ids {
				plain.statuses[v] = []status{barred, []status{taken, lying}[seed%2]}[faulty>>v&1]
			}
			copy(contrary.statuses, plain.statuses)
			if a, b := plain.solve(0), contrary.solve(0); (a == nil) != (b == nil) {
				t.Fatalf("seed %d, faulty %b: one order finds %v and the other %v", seed, faulty, a, b)
			}
		}
	}
}

// No multiplier may cut off a solution, however often a gate lists an atom.
func TestRepeatsDoNotOverflowTheBound(t *testing.T) {
	const repeats = 40_000
	set := &quorum.Set{Threshold: 2 * repeats, Validators: slices.Repeat([]string{"a", "b"}, repeats)}
	set.InnerSets = []quorum.Set{{Threshold: 2, Validators: []string{"c", "d"}}}
	p := byNode(t, []quorum.Node{{ID: "a", QuorumSet: set}, {ID: "b", QuorumSet: set}})
	s := newSolver(newModel(meter.New(t.Context()), p, p.Marks(func(int32) bool { return true })), false, false)
	if s.within(2) == nil {
		t.Fatal("a and b are a quorum")
	}
	st := s.stack[0]
	s.clearRewards()
	if gap := s.gap(st, s.weigh(st, 0, s.bundles[0].roots[0], 64*scale)); gap < 0 {
		t.Errorf("the bound exceeds the size of a quorum by %d", -gap/scale)
	}
}

func byNode(t testing.TB, nodes []quorum.Node) *problem.Problem {
	t.Helper()
	net, err := quorum.New(nodes)
	if err != nil {
		t.Fatal(err)
	}
	return problem.New(net, problem.Spec{Honest: net.All(), Group: func(v int) int32 { return int32(v) }, Target: problem.None})
}

// Local search never ends by itself, so it must wait until some question has been hard.
func TestAnEasyQuestionGetsNoLocalSearch(t *testing.T) {
	set := &quorum.Set{Threshold: 2, Validators: []string{"a", "b", "c"}}
	m := meter.New(t.Context())
	w := Splitting(m, byNode(t, []quorum.Node{{ID: "a", QuorumSet: set}, {ID: "b", QuorumSet: set}, {ID: "c", QuorumSet: set}}), 3, func(problem.Bounds) {})
	if w == nil || len(w.Groups) != 1 || m.Used() > quick {
		t.Errorf("found %v in %d ticks", w, m.Used())
	}
}
