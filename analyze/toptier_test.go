package analyze

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

// majorities needs so many of the first organisations, each by a majority of its first validators.
func majorities(need, organizations, validators int) *quorum.Set {
	set := &quorum.Set{Threshold: need}
	for o := range organizations {
		inner := quorum.Set{Threshold: validators/2 + 1}
		for v := range validators {
			inner.Validators = append(inner.Validators, fmt.Sprint(o, "-", v))
		}
		set.InnerSets = append(set.InnerSets, inner)
	}
	return set
}

func networkOf(t *testing.T, nodes []quorum.Node) *quorum.Network {
	t.Helper()
	net, err := quorum.New(nodes)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

// Each organisation would take the candidate for a peer, but the candidate needs as many peers as they do.
func TestACandidateIsRuledOutByCounting(t *testing.T) {
	t.Parallel()
	const organizations, need = 40, 27
	nodes := []quorum.Node{{ID: "candidate", QuorumSet: majorities(need, organizations, 3)}}
	for o := range organizations {
		set := majorities(need, organizations, 3)
		set.Validators = []string{"candidate", fmt.Sprint("absent-", o)}
		set.InnerSets = append(set.InnerSets, quorum.Set{Threshold: 2, Validators: []string{"candidate", fmt.Sprint(o, "-0")}})
		for _, id := range set.InnerSets[o].Validators {
			nodes = append(nodes, quorum.Node{ID: id, QuorumSet: set})
		}
	}
	net := networkOf(t, nodes)
	tier, err := QuickTopTier(t.Context(), net, Options{})
	if err != nil || !tier.Open.Empty() || tier.Nodes.Len() != 3*organizations || slices.Contains(net.IDs(tier.Nodes), "candidate") {
		t.Errorf("%d nodes, and %d open, %v", tier.Nodes.Len(), tier.Open.Len(), err)
	}
}

func TestAPartialTopTierBracketsTheWhole(t *testing.T) {
	t.Parallel()
	net, err := fixtures.Generate(fixtures.Shape{Organizations: 60, Sizes: []int{3, 5}, Drift: 0.2, Lagging: 0.2, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	whole, _ := TopTier(t.Context(), net, Options{})
	part, err := topTier(t.Context(), net, 1, Options{})
	if err != nil || part.Open.Empty() || !whole.Open.Empty() {
		t.Fatalf("%d and %d nodes are open, %v", part.Open.Len(), whole.Open.Len(), err)
	}
	if !part.Nodes.Minus(whole.Nodes).Empty() || !whole.Nodes.Minus(part.Nodes).Minus(part.Open).Empty() {
		t.Errorf("%+v does not bracket %+v", part, whole)
	}
}

func TestPowerIsExactMidwayThroughARollout(t *testing.T) {
	t.Parallel()
	before, after := majorities(5, 7, 3), majorities(9, 13, 5)
	var nodes []quorum.Node
	for i := range 13 * 5 {
		o, v := i/5, i%5
		node := quorum.Node{ID: fmt.Sprint(o, "-", v), QuorumSet: after}
		if o < 7 && v < o%4 {
			node.QuorumSet = before
		}
		nodes = append(nodes, node)
	}
	net := networkOf(t, nodes)
	exact, err := Influence(t.Context(), net, ExactIfQuick, Options{})
	if err != nil || !exact.Exact {
		t.Fatalf("%+v, %v", exact, err)
	}
	sampled, _ := influence(t.Context(), net, SampleOnly, 50_000_000, Options{})
	sum := 0.0
	for v, power := range exact.Of {
		if sum += power; math.Abs(power-sampled.Of[v]) > 3*sampled.Error {
			t.Errorf("node %d has %v, and %v by sampling", v, power, sampled.Of[v])
		}
	}
	if math.Abs(sum-1) > 1e-11 {
		t.Errorf("the powers add up to %v", sum)
	}
}
