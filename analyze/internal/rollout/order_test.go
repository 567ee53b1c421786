package rollout

import (
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func TestKnownSplitsChangeNoVerdict(t *testing.T) {
	reused := 0
	for seed := range testkit.Seeds(150) {
		r, before := rand.New(rand.NewPCG(seed, 1)), testkit.Random(seed, 7)
		after := measure.Edited(before, before.Select((*quorum.Node).HasSet), func(_ int, n *quorum.Node) {
			n.QuorumSet = &quorum.Set{Threshold: 1 + r.IntN(before.Len()), Validators: before.IDs(before.All())}
		})
		opts := measure.Options{CoreOnly: seed%4 == 0}
		if seed%3 == 0 {
			opts.Faulty.Add(r.IntN(before.Len()))
		}
		q, err := measure.NewInquiry(t.Context(), after, opts)
		if err != nil {
			t.Fatal(err)
		}
		transition, err := New(q.WithNetwork(before), q)
		if err != nil {
			t.Fatal(err)
		}
		var known []split
		for range 30 {
			done := transition.Changing.Intersect(before.Select(func(*quorum.Node) bool { return r.IntN(2) == 0 }))
			var fresh []split
			had := len(known)
			if got, want := transition.intersects(done, &known), transition.intersects(done, &fresh); got != want {
				t.Fatalf("seed %d: with %v switched, got %t, want %t", seed, before.IDs(done), got, want)
			}
			reused += len(fresh) - (len(known) - had)
		}
	}
	if reused == 0 {
		t.Error("no split was used again")
	}
}
