package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// archiveBroken is Radar's flag for an archive that failed its last scan.
const archiveBroken = "historyArchiveHasError"

func newHistory() *cobra.Command {
	f := questionFlags{files: inputFlags{fields: []string{archiveBroken}}}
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
	archives := q.net.Select(func(n *quorum.Node) bool {
		return n.HistoryURL != "" && (!q.subject.Live || n.Fields[archiveBroken] != "true")
	})
	if archives.Empty() {
		warn(q.cmd, "the input names no history archive")
	}
	r, err := analyze.History(ctx, q.net, archives, q.opts)
	json := append(render.SmallestJSON(q.net, q.subject, analyze.Quorums, r), render.Field("quorum", q.net.IDs(r.Sides[0])))
	return answer{json, func(p *render.Printer) { p.History(q.subject, r) }, undecidedUnless(r.Optimal)}, err
}
