package enumerate

import (
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/testkit"
)

func smallCore(seed uint64) *problem.Problem {
	net := testkit.Random(seed, 10)
	if seed%2 == 0 {
		net = testkit.Regular(seed, 11)
	}
	if seed%5 == 0 {
		net = net.AssumeAgreeable()
	}
	return problem.New(net, problem.Spec{Honest: net.All(), Group: func(v int) int32 { return int32(v) }, Target: problem.None}).Core()
}

func TestASurvivedLossLeavesAQuorum(t *testing.T) {
	t.Parallel()
	survived := 0
	for seed := range testkit.Seeds(3000) {
		p, r := smallCore(seed), rand.New(rand.NewPCG(seed, 1))
		if p.Len() == 0 {
			continue
		}
		l, d, all := newLoss(meter.New(t.Context()), p), p.Dense(), p.AllBits()[0]
		for range 40 {
			v := r.Int32N(int32(p.Len()))
			chosen := r.Uint64()&r.Uint64()&all | 1<<v
			free := (r.Uint64() | r.Uint64()) & all &^ chosen
			if !l.isSurvived(v, problem.Bits{chosen}, problem.Bits{chosen | free}) {
				continue
			}
			for extra, more := free, true; more; extra, more = (extra-1)&free, extra != 0 {
				members := problem.Bits{chosen | extra}
				if !d.Prune(members, nil) || members[0] != chosen|extra {
					continue
				}
				survived++
				if members.Remove(v); !d.Prune(members, nil) {
					t.Fatalf("seed %d: the quorum %b, between %b and %b, needs node %d", seed, chosen|extra, chosen, chosen|free, v)
				}
			}
		}
	}
	if survived < 10_000 {
		t.Errorf("only %d quorums were ruled out", survived)
	}
}

// Guesses leave a walk little to find in a small network, so here it has none.
func TestWalksAloneFindTheTopTier(t *testing.T) {
	t.Parallel()
	for seed := range testkit.Seeds(3000) {
		p, m := smallCore(seed), meter.New(t.Context())
		want, w := make([]bool, p.Len()), Quorums(m, p)
		w.Walk(p.Len(), func(level []int) bool {
			for u, unit := range w.Units {
				want[unit.Members[0][0]] = want[unit.Members[0][0]] || level[u] > 0
			}
			return true
		})
		got := newTier(m, p)
		got.guessing = 1 << 50
		got.eachOpen(got.decide)
		for _, unit := range w.Units {
			if v := unit.Members[0][0]; got.top[v] != want[w.Units[unit.Cluster].Members[0][0]] {
				t.Fatalf("seed %d: node %d is in the top tier: %v", seed, v, got.top[v])
			}
		}
	}
}
