// Package is is the command that tests one set of nodes.
package is

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// New returns the is command.
func New() *cobra.Command {
	var f cli.QuestionFlags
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
		ValidArgsFunction: cli.CompleteLeadingWord(words),
		RunE: func(cmd *cobra.Command, args []string) error {
			word, err := cli.Choose(append(args, "")[0], words)
			kind := map[string]analyze.Kind{"quorum": analyze.Quorums, "blocking": analyze.BlockingSets, "splitting": analyze.SplittingSets}[word]
			switch {
			case err != nil:
				return fmt.Errorf("say what to test first: %w", err)
			case names == nil:
				return errors.New("name the nodes to test with --set A,B")
			case f.Direct && kind != analyze.BlockingSets:
				return errors.New("--direct goes with 'is blocking'")
			}
			return f.Run(cmd, args[1:], func(ctx context.Context, q *cli.Question) (cli.Answer, error) {
				set, err := resolveSet(q, kind, names)
				if err != nil {
					return cli.Answer{}, err
				}
				e, err := analyze.Is(ctx, q.Network, kind, set, q.Opts)
				a := cli.Answer{JSON: isJSON(q.Network, kind, set, e), Text: func(p *render.Printer) { printer{p}.is(q.Subject, kind, set, e) }}
				if !e.Holds {
					a.Exit = cli.ExitFinding
				}
				return a, err
			})
		},
	}
	f.Register(cmd, "ask about the quorums of `NODE`")
	cmd.Flags().StringArrayVar(&names, "set", nil, "the `NODES` to test, separated by commas")
	cmd.Flags().BoolVar(&f.Direct, "direct", false, "with blocking and --node, look at that node's own quorum set alone")
	return cmd
}

// resolveSet resolves --set, to whole groups if there are any.
func resolveSet(q *cli.Question, kind analyze.Kind, values []string) (set quorum.NodeSet, err error) {
	groups := q.Opts.Groups
	if groups == nil {
		return q.NodesOf("--set", values)
	}
	if set, err = q.Groups(groups, values...); err != nil {
		return set, fmt.Errorf("--set: no %s has that name, and %w", render.Noun(groups), err)
	}
	if q.Subject.Node >= 0 && !q.Opts.Direct && kind != analyze.Quorums {
		set.Remove(q.Subject.Node) // it never fails with its group
	}
	return set, err
}
