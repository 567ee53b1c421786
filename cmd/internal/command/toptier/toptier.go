// Package toptier is the command that lists the nodes on which consensus rests.
package toptier

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/quorum"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

// tierJSON is the answer of top-tier.
func tierJSON(net *quorum.Network, s render.Subject, tier analyze.Tier) render.Object {
	size, groups := tier.Nodes.Len(), []int(nil)
	if s.Groups != nil {
		groups = s.Groups.Touched(tier.Nodes)
		size = len(groups)
	}
	o := render.Object{render.Field("size", size), render.Field("nodes", net.IDs(tier.Nodes)), render.Field("symmetric_clusters", render.IDLists(net, tier.Clusters))}
	return append(o, render.GroupFields(s.Groups, groups)...)
}

// tier writes the top tier and its symmetric clusters.
func (p printer) tier(s render.Subject, tier analyze.Tier) {
	if tier.Nodes.Empty() {
		p.Line("%s there is no quorum.", text.Bad("The top tier is empty:"))
		return
	}
	p.Line("%s Every minimal quorum is made of these:", text.Bold("Top tier: "+p.Spread(tier.Nodes)+"."))
	p.Members(s, tier.Nodes)
	p.Line("")
	if len(tier.Clusters) == 0 {
		p.Line("It has no symmetric cluster: its nodes use different quorum sets.")
	}
	for _, cluster := range tier.Clusters {
		who := p.Names(cluster, 6)
		if cluster.Equal(tier.Nodes) {
			who = "the whole top tier"
		}
		set := p.Net.Node(cluster.First()).QuorumSet
		p.Line("Symmetric cluster, each needing %d of %d entries: %s.", set.Threshold, set.Size(), who)
	}
}

// New returns the top-tier command.
func New() *cobra.Command {
	var f cli.QuestionFlags
	cmd := &cobra.Command{
		Use:   "top-tier [FILE...]",
		Short: "Which nodes does consensus rest on?",
		Long: `Top-tier lists the nodes that are in some minimal quorum, and says which of them
form a symmetric cluster: one quorum set, which lists just those that use it.`,
		Example: `  quorate top-tier nodes.json
  quorate top-tier --each --csv snapshots/*.json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.RunEach(cmd, args, func(ctx context.Context, q *cli.Question) (cli.Answer, error) {
				tier, err := analyze.TopTier(ctx, q.Network, q.Opts)
				return cli.Answer{JSON: tierJSON(q.Network, q.Subject, tier), Text: func(p *render.Printer) { printer{p}.tier(q.Subject, tier) }}, err
			}, "size", "nodes", "groups")
		},
	}
	f.Register(cmd, "use the minimal quorums among those that have `NODE` in them")
	f.RegisterEach(cmd)
	return cmd
}
