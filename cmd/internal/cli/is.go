package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

func newIs() *cobra.Command {
	var f questionFlags
	var names []string
	words := []string{"quorum", "blocking", "splitting"}
	cmd := &cobra.Command{
		Use:   "is quorum|blocking|splitting [FILE...] --set A,B",
		Short: "Is this set a quorum, a blocking set or a splitting set?",
		Long: `Is tests one set of nodes against the definition, and says why it passes or not.
With --by, --set may name groups, and a node stands for its whole group.

Exit codes: 0 yes, 1 no, 3 undecided.`,
		Example: `  quorate is blocking nodes.json --set "www.stellar.org,lobstr.co,publicnode.org"
  quorate is splitting nodes.json --by country --set Germany
  quorate is quorum --example draft --set v1,v2,v3`,
		ValidArgsFunction: completeLeadingWord(words),
		RunE: func(cmd *cobra.Command, args []string) error {
			word, err := choose(append(args, "")[0], words)
			kind := map[string]analyze.Kind{"quorum": analyze.Quorums, "blocking": analyze.BlockingSets, "splitting": analyze.SplittingSets}[word]
			switch {
			case err != nil:
				return fmt.Errorf("say what to test first: %w", err)
			case names == nil:
				return errors.New("name the nodes to test with --set A,B")
			case f.direct && kind != analyze.BlockingSets:
				return errors.New("--direct goes with 'is blocking'")
			}
			return f.run(cmd, args[1:], func(ctx context.Context, q *question) (answer, error) {
				set, err := q.set(kind, names)
				if err != nil {
					return answer{}, err
				}
				e, err := analyze.Is(ctx, q.Network, kind, set, q.opts)
				a := answer{json: render.IsJSON(q.Network, kind, set, e), text: func(p *render.Printer) { p.Is(q.subject, kind, set, e) }}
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
func (q *question) set(kind analyze.Kind, values []string) (set quorum.NodeSet, err error) {
	groups := q.opts.Groups
	if groups == nil {
		return q.nodes("--set", values)
	}
	if set, err = q.Groups(groups, values...); err != nil {
		return set, fmt.Errorf("--set: no %s has that name, and %w", render.Noun(groups), err)
	}
	if q.subject.Node >= 0 && !q.opts.Direct && kind != analyze.Quorums {
		set.Remove(q.subject.Node) // it never fails with its group
	}
	return set, err
}
