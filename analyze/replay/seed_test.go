package replay_test

import (
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum/leader"
)

func TestSeedsChooseTheLeaders(t *testing.T) {
	four := namedExample(t, "four")
	for _, rule := range []leader.Rule{leader.Draft, leader.QSet, leader.Quality} {
		decided := map[string]bool{}
		for seed, slot := range []uint64{1, 1, 1001, 2001, 3001, 4001, 5001, 6001, 7001} {
			var want, got []string
			for v := range four.All().All() {
				election, err := leader.ForNode(four.Network, v, rule)
				if err != nil {
					t.Fatal(err)
				}
				if step, _ := election.Start(slot, nil).Next(); slices.Contains(step.Added, four.Node(v).ID) {
					want = append(want, four.Node(v).ID)
				}
			}
			r := run(t, four.Network, replay.Scenario{Rule: rule, Seed: uint64(seed)})
			for _, m := range r.Timeline {
				if m.Action == "nominated" && m.First == 0 {
					got = append(got, four.IDs(m.Nodes)...)
				}
			}
			if !slices.Equal(got, want) {
				t.Errorf("%s, seed %d: %q proposed first, but %q lead slot %d", rule, seed, got, want, slot)
			}
			decided[r.Slots[0][0].Value] = true
		}
		if len(decided) < 3 {
			t.Errorf("%s: nine seeds decided only %v", rule, decided)
		}
	}
}
