package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

func newCritical() *cobra.Command {
	var f questionFlags
	cmd := &cobra.Command{
		Use:   "critical [FILE...]",
		Short: "Whose misconfiguration alone could split the network?",
		Long: `Critical lists stellar-core's intersection-critical groups: single nodes and
innermost sets whose members could split the network by a bad quorum set, without
lying. They are defined only while quorums intersect.

Exit codes: 0 answered, 1 the network is split already or has no quorum, 3 undecided.`,
		Example: `  quorate critical nodes.json
  quorate critical nodes.json --json | jq -e '.groups == []'`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.runEach(cmd, args, askCritical, "verdict", "groups")
		},
	}
	f.register(cmd, "ask only about splits that involve `NODE`")
	f.registerEach(cmd)
	hideInert(cmd, "by", "scope")
	return cmd
}

func askCritical(ctx context.Context, q *question) (answer, error) {
	r, err := analyze.Check(ctx, q.Network, q.opts)
	var groups []quorum.NodeSet
	if err == nil && r.Verdict == analyze.Intersects {
		if groups, err = analyze.Critical(ctx, q.Network, q.opts); stopped(err) {
			r.Verdict, err = analyze.Undecided, nil
		}
	}
	a := answer{render.CriticalJSON(q.Network, r, groups), func(p *render.Printer) { p.Critical(q.subject, r, groups) }, verdictCode(r.Verdict)}
	if a.exit == exitNoQuorum {
		a.exit = exitFinding
	}
	return a, err
}
