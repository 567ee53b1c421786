package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

func newIs() *cobra.Command {
	var f questionFlags
	var names []string
	cmd := &cobra.Command{
		Use:   "is quorum|blocking|splitting [FILE...] --set A,B",
		Short: "Is this set a quorum, a blocking set or a splitting set?",
		Long: `Is tests one set of nodes against the definition, and says why it passes or not.
With --by, --set may name groups, and a node stands for its whole group.

Exit codes: 0 yes, 1 no.`,
		Example: `  quorate is blocking nodes.json --set "www.stellar.org,lobstr.co,publicnode.org"
  quorate is splitting nodes.json --by country --set Germany
  quorate is quorum --example draft --set v1,v2,v3`,
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveDefault
			}
			return []string{"quorum", "blocking", "splitting"}, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			kinds := map[string]analyze.Kind{"quorum": analyze.Quorums, "blocking": analyze.BlockingSets, "splitting": analyze.SplittingSets}
			kind, ok := kinds[strings.ToLower(append(args, "")[0])]
			switch {
			case !ok:
				return errors.New("say what to test first: 'quorate is quorum', 'is blocking' or 'is splitting'")
			case names == nil:
				return errors.New("name the nodes to test with --set A,B")
			}
			return f.run(cmd, args[1:], func(ctx context.Context, q *question) (answer, error) {
				set, err := q.set(names)
				if err != nil {
					return answer{}, err
				}
				e, err := analyze.Is(ctx, q.net, kind, set, q.opts)
				a := answer{json: render.IsJSON(q.net, kind, set, e), text: func(p *render.Printer) { p.Is(q.subject, kind, set, e) }}
				if !e.Holds {
					a.exit = exitFinding
				}
				return a, err
			})
		},
	}
	f.register(cmd, "ask about the quorums of `NODE`")
	cmd.Flags().StringArrayVar(&names, "set", nil, "the `NODES` to test, separated by commas")
	cmd.Flags().BoolVar(&f.direct, "direct", false, "with blocking and --node, look at that node's own quorum set alone")
	return cmd
}

// set resolves --set, to whole groups if there are any.
func (q *question) set(values []string) (set quorum.NodeSet, err error) {
	groups := q.opts.Groups
	if groups == nil {
		return q.nodes("--set", values)
	}
	add := func(name string) (found bool) {
		for i := range groups.Len() {
			if g := groups.Group(i); strings.EqualFold(g.ID, name) || strings.EqualFold(g.Name, name) {
				set, found = set.Union(quorum.NewNodeSet(g.Nodes...)), true
			}
		}
		return found
	}
	for _, value := range values {
		if add(value) {
			continue
		}
		for name := range strings.SplitSeq(value, ",") {
			if name = strings.TrimSpace(name); name == "" || add(name) {
				continue
			}
			nodes, err := q.net.Lookup(name)
			if err != nil {
				return set, fmt.Errorf("--set: no %s has that name, and %w", render.Noun(groups), err)
			}
			for _, i := range groups.Touched(nodes) {
				set = set.Union(quorum.NewNodeSet(groups.Group(i).Nodes...))
			}
		}
	}
	if q.subject.Node >= 0 && !q.opts.Direct && !strings.EqualFold(q.cmd.Flags().Arg(0), "quorum") {
		set.Remove(q.subject.Node) // it never fails with its group
	}
	return set, nil
}
