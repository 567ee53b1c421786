package audit_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// figures are the margins of the network and then of the own node.
func figures(s audit.Standing) (sizes []int) {
	for _, margins := range [][]audit.Margin{s.Margins, s.Own} {
		for _, m := range margins[:min(len(margins), 1)] {
			sizes = append(sizes, size(m.Blocking), size(m.Splitting), size(m.SplittingCore))
		}
	}
	return sizes
}

// The rollout is held to each mixture analysed by itself, with its own core, under
// liars, and while nodes start and stop voting.
func TestRolloutEqualsEveryMixtureUnderAssumptions(t *testing.T) {
	t.Parallel()
	orders := 0
	for seed := range testkit.Seeds(100) {
		rng := rand.New(rand.NewPCG(seed, 2))
		withWatchers := func(net *quorum.Network) *quorum.Network {
			nodes := net.Nodes()
			for i := range nodes {
				if seed%3 == 0 && rng.IntN(5) == 0 {
					nodes[i].Role = quorum.Watcher
				}
			}
			return must(quorum.New(nodes))
		}
		old, next := randomChange(seed)
		before, after, _ := audit.Align(withWatchers(old), withWatchers(next))
		opts, order := audit.Options{CoreOnly: seed%4 > 0, NoReplay: true}, rng.Perm(before.Len())
		if self := order[0]; before.Node(self).HasSet() && after.Node(self).HasSet() {
			opts.Node = before.Node(self).ID
		}
		opts.Faulty = quorum.NewNodeSet(order[1:min(len(order), 1+rng.IntN(3))]...)
		r := must(audit.Compare(t.Context(), before, after, opts)).Rollout

		mixtures, worst, least := make([]truth, 1<<before.Len()), analyze.Intersects, figures(r.Standing)
		for i := range least {
			least[i] = never
		}
		changed := 0
		for v := range before.Len() {
			if !reflect.DeepEqual(before.Node(v), after.Node(v)) {
				changed |= 1 << v
			}
		}
		for m := range mixtures {
			if m&changed != m { // the same network as an earlier mixture
				mixtures[m] = mixtures[m&changed]
				continue
			}
			net := mix(before, after, m)
			question := analyze.Options{Faulty: opts.Faulty, CoreOnly: opts.CoreOnly}
			if mixtures[m].verdict = must(analyze.Check(t.Context(), net, question)).Verdict; worst != analyze.Split && mixtures[m].verdict != analyze.Intersects {
				worst = mixtures[m].verdict
			}
			for i := range least {
				kind := []analyze.Kind{analyze.BlockingSets, analyze.SplittingSets, analyze.SplittingSets}[i%3]
				question.CoreOnly, question.Node = i%3 == 2, []string{"", opts.Node}[i/3]
				least[i] = min(least[i], size(audit.Witness{Result: must(analyze.Smallest(t.Context(), net, kind, question))}))
			}
		}
		if got := figures(r.Standing); r.Verdict != worst || !slices.Equal(got, least) || opts.Node != "" && len(got) != 6 {
			t.Fatalf("seed %d: %s with margins %v, want %s with %v", seed, r.Verdict, got, worst, least)
		}
		if worst == analyze.Intersects {
			continue
		}
		if got := mixtures[setMask(r.Switched)].verdict; got != worst {
			t.Fatalf("seed %d: the mixture shown is %s, want %s", seed, got, worst)
		}
		done := 0
		for _, stage := range r.Order {
			for m := range mixtures {
				if m&^setMask(stage) == 0 && mixtures[done|m].verdict != analyze.Intersects {
					t.Fatalf("seed %d: the order passes through a mixture that is %s", seed, mixtures[done|m].verdict)
				}
			}
			done, orders = done|setMask(stage), orders+1
		}
	}
	if orders < 20 {
		t.Errorf("only %d stages were checked", orders)
	}
}
