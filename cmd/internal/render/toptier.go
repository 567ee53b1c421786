package render

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// TierJSON is the answer of top-tier.
func TierJSON(net *quorum.Network, s Subject, tier analyze.Tier) Object {
	size, groups := tier.Nodes.Len(), []int(nil)
	if s.Groups != nil {
		groups = s.Groups.Touched(tier.Nodes)
		size = len(groups)
	}
	o := Object{Field("size", size), Field("nodes", net.IDs(tier.Nodes)), Field("symmetric_clusters", idLists(net, tier.Clusters))}
	return append(o, groupFields(s.Groups, groups)...)
}

// Tier writes the top tier and its symmetric clusters.
func (p *Printer) Tier(s Subject, tier analyze.Tier) {
	if tier.Nodes.Empty() {
		p.line("%s there is no quorum.", bad("The top tier is empty:"))
		return
	}
	p.line("%s Every minimal quorum is made of these:", bold("Top tier: "+p.spread(tier.Nodes)+"."))
	p.members(s, tier.Nodes)
	p.line("")
	if len(tier.Clusters) == 0 {
		p.line("It has no symmetric cluster: its nodes use different quorum sets.")
	}
	for _, cluster := range tier.Clusters {
		who := p.names(cluster, 6)
		if cluster.Equal(tier.Nodes) {
			who = "the whole top tier"
		}
		set := p.net.Node(cluster.First()).QuorumSet
		p.line("Symmetric cluster, each needing %d of %d entries: %s.", set.Threshold, set.Size(), who)
	}
}
