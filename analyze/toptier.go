package analyze

import (
	"context"
	"math"

	"github.com/quorate/quorate/analyze/internal/enumerate"
	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/quorum"
)

// A Tier is the union of all minimal quorums.
type Tier struct {
	Nodes quorum.NodeSet
	// Open are the nodes that may belong to it as well. Only [QuickTopTier] leaves any.
	Open quorum.NodeSet
	// Clusters are the symmetric ones: nodes that share one quorum set, which
	// lists all of them and nobody else who is in a quorum.
	Clusters []quorum.NodeSet
}

// TopTier finds the nodes that are in some minimal quorum. It ignores
// Options.Groups.
func TopTier(ctx context.Context, net *quorum.Network, opts Options) (Tier, error) {
	return topTier(ctx, net, math.MaxInt64/2, opts)
}

// quickTierTicks is the effort of QuickTopTier.
const quickTierTicks = 500_000_000

// QuickTopTier is [TopTier] with a fixed effort, of about half a second. Its result is the same on every run.
func QuickTopTier(ctx context.Context, net *quorum.Network, opts Options) (Tier, error) {
	return topTier(ctx, net, quickTierTicks, opts)
}

func topTier(ctx context.Context, net *quorum.Network, ticks int64, opts Options) (Tier, error) {
	opts.Groups = nil
	q, err := newQuestion(net, Quorums, opts)
	if err != nil {
		return Tier{}, err
	}
	p := q.problem().Core()
	var top, open []bool
	if err := meter.Run(func() { top, open = enumerate.TopTier(meter.New(ctx), p, ticks) }); err != nil {
		return Tier{}, err
	}
	var tier Tier
	for _, v := range problem.Members(open) {
		tier.Open.Add(int(p.Origin[v]))
	}
	seen := map[int32]bool{}
	for _, v := range problem.Members(top) {
		tier.Nodes.Add(int(p.Origin[v]))
		if root := p.Root[v]; !seen[root] {
			seen[root] = true
			var owners, listed quorum.NodeSet
			for _, u := range p.Owners[root] {
				owners.Add(int(p.Origin[u]))
			}
			p.EachNode(root, func(u int32) { listed.Add(int(p.Origin[u])) })
			if owners.Equal(listed) {
				tier.Clusters = append(tier.Clusters, owners)
			}
		}
	}
	return tier, nil
}
