package rollout

import (
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func TestAMixtureThatPartsWaysIsSplit(t *testing.T) {
	found := 0
	for seed := range testkit.Seeds(400) {
		r, before := rand.New(rand.NewPCG(seed, 1)), testkit.Random(seed, 7)
		changing := before.Select(func(n *quorum.Node) bool { return n.HasSet() && r.IntN(5) > 0 })
		after := measure.Edited(before, changing, func(_ int, n *quorum.Node) {
			n.QuorumSet = &quorum.Set{Threshold: 1 + r.IntN(before.Len()), Validators: before.IDs(before.All())}
		})
		opts := measure.Options{CoreOnly: seed%4 == 0}
		switch seed % 3 {
		case 0:
			opts.Faulty.Add(r.IntN(before.Len()))
		case 1:
			opts.Down.Add(r.IntN(before.Len()))
		}
		q, err := measure.NewInquiry(t.Context(), after, opts)
		if err != nil {
			t.Fatal(err)
		}
		transition, err := New(q.WithNetwork(before), q)
		if err != nil {
			t.Fatal(err)
		}
		for range 30 {
			done := transition.Changing.Intersect(before.Select(func(*quorum.Node) bool { return r.IntN(2) == 0 }))
			if !transition.partsWays(done) {
				continue
			}
			found++
			if transition.intersects(done) {
				t.Fatalf("seed %d: with %v switched, all quorums intersect", seed, before.IDs(done))
			}
		}
	}
	if found == 0 {
		t.Error("no mixture parted ways")
	}
}
