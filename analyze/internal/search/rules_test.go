package search

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// These rules seldom decide an answer, so each is held to its own statement.

// started returns a leaning solver at its first state, with some nodes given as liars.
func started(t *testing.T, seed uint64) (*solver, *state) {
	r, p := rand.New(rand.NewPCG(seed, 17)), byNode(t, sample(seed, 12).Nodes())
	all := p.Marks(func(int32) bool { return true })
	s := newSolver(newModel(meter.New(t.Context()), p, all, all), true, false)
	for v := range s.statuses {
		s.statuses[v] = []status{undecided, undecided, undecided, lying}[r.IntN(4)]
	}
	s.leans = true
	return s, s.begin(p.Len())
}

func TestDominanceKeepsTheLean(t *testing.T) {
	dropped := 0
	for seed := range testkit.Seeds(200) {
		s, st := started(t, seed)
		st.anchored[1] = true
		for b := range int32(len(s.bundles)) {
			before := slices.Clone(s.viable(st, b))
			st.granted[b][1] = ^uint64(0)
			s.dropDominated(st, b)
			dropped += len(before) - len(s.viable(st, b))
			for _, o := range before {
				if !slices.ContainsFunc(s.viable(st, b), func(kept *option) bool { return kept.dominates(o, st.granted[b], st.anchored) && kept.lean <= o.lean }) {
					t.Fatalf("seed %d: only an option that leans further to side B stands in for %+v", seed, o.effect)
				}
			}
		}
	}
	if dropped == 0 {
		t.Error("nothing was dominated")
	}
}

func TestARunCostsNoLessThanItsCheapestPrices(t *testing.T) {
	runs := 0
	for seed := range testkit.Seeds(200) {
		s, st := started(t, seed)
		random := rand.New(rand.NewPCG(seed, 18))
		for atom := range s.atoms {
			s.reward[1][atom] = random.Int64N(3 * scale)
		}
		s.gap(st, 0)
		for i, r := range s.runs {
			s.priceRun(st, 0, r, s.margins[i])
			for j, o := range s.viable(st, r.bundle) {
				price, _ := cheapest(slices.Clone(s.margins[i]), int32(bits.OnesCount64(o.gives[0]&r.atoms)), 1)
				if runs++; int64(price) > s.terms[r.bundle][j]-s.least[r.bundle] {
					t.Fatalf("seed %d: the prices %v are too high for %+v", seed, s.margins[i], o.effect)
				}
			}
		}
	}
	if runs == 0 {
		t.Error("nothing was priced")
	}
}

func TestTwoFollowersCanForkFromEachOther(t *testing.T) {
	lone := &quorum.Set{Threshold: 1, Validators: []string{"d"}}
	p := byNode(t, []quorum.Node{{ID: "x", QuorumSet: lone}, {ID: "y", QuorumSet: lone}, {ID: "z", QuorumSet: lone}})
	if splitDecider(meter.New(t.Context()), p, false).within(1) == nil {
		t.Error("d alone forks two of those who follow it")
	}
}

// The dearest set cannot be blocked, so its owner is stopped, and the other falls idly.
func TestACascadeCanEndInAnIdleFall(t *testing.T) {
	trio := &quorum.Set{Threshold: 3, Validators: []string{"a", "b", "c"}}
	net, err := quorum.New([]quorum.Node{{ID: "a", QuorumSet: trio}, {ID: "b", QuorumSet: trio}, {ID: "c", QuorumSet: trio},
		{ID: "x", QuorumSet: &quorum.Set{Threshold: 1, Validators: []string{"u", "v", "w"}}}})
	if err != nil {
		t.Fatal(err)
	}
	p := problem.New(net.AssumeAgreeable(), problem.Spec{Honest: net.All(), Group: func(v int) int32 { return int32(v) }, Target: problem.None})
	if newBlocker(meter.New(t.Context()), p, false).within(2) == nil {
		t.Error("x and one of the trio are a blocking set")
	}
}
