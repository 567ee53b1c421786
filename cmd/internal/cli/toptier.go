package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
)

func newTopTier() *cobra.Command {
	var f questionFlags
	cmd := &cobra.Command{
		Use:   "top-tier [FILE...]",
		Short: "Which nodes does consensus rest on?",
		Long: `Top-tier lists the nodes that are in some minimal quorum, and says which of them
form a symmetric cluster: one quorum set, which lists just those that use it.`,
		Example: `  quorate top-tier nodes.json
  quorate top-tier --each --csv snapshots/*.json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.runEach(cmd, args, func(ctx context.Context, q *question) (answer, error) {
				tier, err := analyze.TopTier(ctx, q.Network, q.opts)
				return answer{json: render.TierJSON(q.Network, q.subject, tier), text: func(p *render.Printer) { p.Tier(q.subject, tier) }}, err
			}, "size", "nodes", "groups")
		},
	}
	f.register(cmd, "use the minimal quorums among those that have `NODE` in them")
	f.registerEach(cmd)
	return cmd
}
