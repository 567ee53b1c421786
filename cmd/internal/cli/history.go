package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum/load"
)

func newHistory() *cobra.Command {
	f := questionFlags{files: inputFlags{fields: []string{load.ArchiveBroken}}}
	cmd := &cobra.Command{
		Use:   "history [FILE...]",
		Short: "How few lost archives can leave a quorum without history?",
		Long: `History finds the fewest history archives whose loss leaves some quorum with none,
so that it could close ledgers that nobody publishes. With --live, an archive that
the input reports as broken is lost already.`,
		Example: `  quorate history nodes.json
  quorate history nodes.json --live --by org`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.runEach(cmd, args, askHistory, "size", "optimal", "nodes", "groups")
		},
	}
	f.register(cmd, "look only at quorums that have `NODE` in them")
	f.registerEach(cmd)
	return cmd
}

func askHistory(ctx context.Context, q *question) (answer, error) {
	archives := q.Archives(q.subject.Live)
	byURL, _ := q.Network.GroupBy("archive") // a built-in attribute cannot fail
	q.subject.Counted = append(q.subject.Counted, byURL)
	if archives.Empty() {
		warn(q.cmd, "the input names no history archive")
	}
	r, err := analyze.History(ctx, q.Network, archives, q.opts)
	json := append(render.SmallestJSON(q.Network, q.subject, analyze.Quorums, r), render.Field("quorum", q.Network.IDs(r.Sides[0])))
	return answer{json, func(p *render.Printer) { p.History(q.subject, r) }, undecidedUnless(r.Optimal)}, err
}
