package check

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

// criticalJSON is the answer of critical. Without intersection there is no list.
func criticalJSON(net *quorum.Network, r analyze.Intersection, groups []quorum.NodeSet) render.Object {
	var lists [][]string
	if r.Verdict == analyze.Intersects {
		lists = render.IDLists(net, groups)
	}
	return append(render.Object{render.Field("groups", lists)}, render.CheckJSON(net, r)...)
}

// critical writes the intersection-critical groups.
func (p printer) critical(s render.Subject, r analyze.Intersection, groups []quorum.NodeSet) {
	switch {
	case r.Verdict != analyze.Intersects:
		p.check(s, r, "")
	case len(groups) == 0:
		p.Line("%s no node or innermost set can split the network by a bad configuration alone.", text.Good("No critical group:"))
	default:
		p.Line("%s each could split the network by a bad configuration alone.", text.Caution(prose.Count(len(groups), "critical group")+":"))
		for _, group := range groups {
			p.Line("  %s", p.Names(group, quorum.MaxNodes))
		}
	}
}

// NewCritical returns the critical command.
func NewCritical() *cobra.Command {
	var f cli.QuestionFlags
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
			return f.RunEach(cmd, args, askCritical, "verdict", "groups")
		},
	}
	f.Register(cmd, "ask only about splits that involve `NODE`")
	f.RegisterEach(cmd)
	cli.HideInert(cmd, "by", "scope")
	return cmd
}

func askCritical(ctx context.Context, q *cli.Question) (cli.Answer, error) {
	r, groups, err := analyze.CheckCritical(ctx, q.Network, q.Opts)
	a := cli.Answer{JSON: criticalJSON(q.Network, r, groups), Text: func(p *render.Printer) { printer{p}.critical(q.Subject, r, groups) }, Exit: verdictCode(r.Verdict)}
	if a.Exit == cli.ExitNoQuorum {
		a.Exit = cli.ExitFinding
	}
	return a, err
}
