package measure

import (
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func TestABracketChangesNoMargin(t *testing.T) {
	t.Parallel()
	settled := 0
	for seed := range testkit.Seeds(1500) {
		r := rand.New(rand.NewPCG(seed, 1))
		lowered := func(net *quorum.Network) *quorum.Network {
			return Edited(net, net.Select(IsKnown), func(_ int, n *quorum.Node) {
				if n.QuorumSet.Threshold > 1 && r.IntN(3) == 0 {
					n.QuorumSet = n.QuorumSet.Clone()
					n.QuorumSet.Threshold--
				}
			})
		}
		nets := []*quorum.Network{testkit.Regular(seed, 9)}
		for i := range 4 {
			nets = append(nets, lowered(nets[i]))
		}
		// The first and the last lie outside it.
		bracket := &Bracket{Strict: nets[1], Loose: nets[3]}
		for i, net := range nets {
			q, _ := NewInquiry(t.Context(), net, Options{Bracket: bracket})
			opts, got := q.Smallest(analyze.SplittingSets, nil, false, seed%4 == 0)
			want, _ := analyze.SmallestSplitting(t.Context(), net, opts)
			e, _ := analyze.Is(t.Context(), net, analyze.SplittingSets, got.Nodes, opts)
			if got.Found != want.Found || got.Size != want.Size || got.Found && !e.Holds {
				t.Fatalf("seed %d, network %d: %+v, want %+v", seed, i, got, want)
			}
			if _, ok := q.bracketedFork(opts); ok {
				settled++
			}
		}
	}
	if settled < 1000 {
		t.Errorf("brackets settled only %d", settled)
	}
}
