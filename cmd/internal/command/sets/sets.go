// Package sets has the commands that find sets of nodes: quorums, blocking, splitting and history.
package sets

import (
	"bytes"
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
)

// setFlags belong to the three commands that find sets of one kind.
type setFlags struct {
	cli.QuestionFlags
	kind               analyze.Kind
	all, count, dimacs bool
	limit, maxSize     int
	replay             cli.ReplayFlag
	proof              cli.ProofFlag
	explain            bool
}

// NewQuorums returns the quorums command.
func NewQuorums() *cobra.Command {
	return (&setFlags{kind: analyze.Quorums}).command("find quorums that have `NODE` in them", &cobra.Command{
		Use:   "quorums [FILE...]",
		Short: "How few nodes can reach consensus by themselves?",
		Long: `Quorums finds a smallest quorum: a set of nodes that satisfies the quorum set of
each member. With --all or --count it lists or counts the minimal ones.`,
		Example: `  quorate quorums nodes.json
  quorate quorums nodes.json --all --by org
  quorate quorums nodes.json --count --json | jq -r .count`,
	})
}

// NewBlocking returns the blocking command.
func NewBlocking() *cobra.Command {
	f := &setFlags{kind: analyze.BlockingSets}
	cmd := f.command("find the other nodes whose loss leaves `NODE` in no quorum", &cobra.Command{
		Use:   "blocking [FILE...]",
		Short: "How few nodes can halt the network?",
		Long: `Blocking finds a smallest set of nodes whose loss leaves no quorum, counting the
nodes that they take down with them. With --all or --count it lists or counts
the minimal ones.`,
		Example: `  quorate blocking nodes.json --by org
  quorate blocking nodes.json --live
  quorate blocking nodes.json --node "SDF 1" --direct`,
	})
	cmd.Flags().BoolVar(&f.Direct, "direct", false, "with --node, look at that node's own quorum set alone")
	return cmd
}

// NewSplitting returns the splitting command.
func NewSplitting() *cobra.Command {
	return (&setFlags{kind: analyze.SplittingSets}).command("find sets that fork `NODE` from other honest nodes", &cobra.Command{
		Use:   "splitting [FILE...]",
		Short: "How few nodes can fork the network?",
		Long: `Splitting finds a smallest set of nodes that, by lying, can make two groups of
honest nodes decide differently, and shows the two. With --all or --count it
lists or counts the minimal ones.`,
		Example: `  quorate splitting nodes.json
  quorate splitting nodes.json --scope core --by country
  quorate splitting nodes.json --all --max-size 3 --json`,
	})
}

func (f *setFlags) command(nodeUsage string, cmd *cobra.Command) *cobra.Command {
	f.Register(cmd, nodeUsage)
	f.RegisterEach(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&f.all, "all", false, "list every minimal set: folded into families, or with --json one to a line")
	flags.BoolVar(&f.count, "count", false, "count the minimal sets of each size")
	flags.IntVar(&f.limit, "limit", 0, "with --all, stop after `N` sets or families")
	flags.IntVar(&f.maxSize, "max-size", 0, "with --all, --count or --dimacs, leave out sets larger than `N`")
	flags.BoolVar(&f.dimacs, "dimacs", false, "print the question \"is there one within --max-size?\" for a SAT solver")
	cmd.MarkFlagsMutuallyExclusive("all", "count", "dimacs")
	cmd.MarkFlagsMutuallyExclusive("all", "each", "dimacs")
	cmd.MarkFlagsMutuallyExclusive("json", "dimacs")
	if f.kind != analyze.Quorums {
		f.replay.Register(cmd, "all", "count", "each", "dimacs")
		f.proof.Register(cmd, "the margin", "all", "count", "each", "dimacs")
		flags.BoolVar(&f.explain, "explain", false, "say why no smaller set does it, if the argument is short")
		for _, other := range []string{"all", "count", "dimacs"} {
			cmd.MarkFlagsMutuallyExclusive("explain", other)
		}
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch bounded := flags.Changed("max-size"); {
		case flags.Changed("limit") && (!f.all || f.limit < 1):
			return errors.New("--limit takes a number from 1 up and goes with --all")
		case bounded && (f.maxSize < 0 || !f.all && !f.count && !f.dimacs):
			return errors.New("--max-size takes a number from 0 up and goes with --all, --count or --dimacs")
		case !bounded && f.dimacs:
			return errors.New("--dimacs needs --max-size N, the size to ask about")
		case !bounded:
			f.maxSize = analyze.AnySize
		}
		if err := f.proof.Check(cmd); err != nil {
			return err
		}
		switch {
		case f.dimacs:
			return f.Run(cmd, args, f.export)
		case f.all:
			return f.Run(cmd, args, f.list)
		case f.count:
			return f.RunEach(cmd, args, f.tally, "count", "optimal", "by_size")
		}
		return f.RunEach(cmd, args, f.smallest, "size", "optimal", "lower_bound", "nodes", "groups")
	}
	return cmd
}

func (f *setFlags) smallest(ctx context.Context, q *cli.Question) (cli.Answer, error) {
	whole := ctx
	if f.replay || f.proof != "" {
		var cancel context.CancelFunc
		ctx, cancel = cli.FirstHalf(ctx)
		defer cancel()
	}
	r, err := analyze.Smallest(ctx, q.Network, f.kind, q.Opts)
	if err != nil {
		return cli.Answer{}, err
	}
	a := cli.Answer{JSON: render.SmallestJSON(q.Network, q.Subject, f.kind, r), Exit: cli.UndecidedUnless(r.Optimal)}
	a.Text = func(p *render.Printer) { printer{p}.smallest(q.Subject, f.kind, r) }
	a, err = f.argue(whole, q, f.replay.After(q, a, f.kind, r), r)
	return a, err
}

// argue adds the explanation and the proof to an answer, if they were asked for.
func (f *setFlags) argue(ctx context.Context, q *cli.Question, a cli.Answer, r analyze.Result) (_ cli.Answer, err error) {
	margin := analyze.Margin{Kind: f.kind, Groups: q.Opts.Groups, CoreOnly: q.Opts.CoreOnly, Result: r}
	var explanation *string
	if f.explain {
		words, err := analyze.Explain(ctx, q.Network, margin, q.Opts)
		if err != nil {
			return a, err
		} else if words != "" {
			explanation = &words
		}
		a.JSON = append(a.JSON, render.Field("explanation", explanation))
	}
	var proof *analyze.Proof
	if f.proof != "" {
		var content bytes.Buffer
		if proof, err = analyze.ProveMargins(ctx, &content, q.Network, []analyze.Margin{margin}, "", q.Opts); err != nil {
			return a, err
		}
		a.JSON = append(a.JSON, render.Field("proof", f.proof), render.Field("claims", render.ClaimsJSON(proof.Claims)))
		a.Exit, err = cmp.Or(a.Exit, cli.UndecidedUnless(proof.Exact())), cli.Outputs(q.Cmd).Write(f.proof.File(content.Bytes()))
	}
	answer := a.Text
	a.Text = func(p *render.Printer) {
		if answer(p); explanation != nil {
			p.Line("%s", text.Safe(*explanation))
		} else if f.explain {
			p.Line("There is no short argument that no smaller set does it. --proof writes one that 'quorate verify' can check.")
		}
		if proof != nil {
			p.ProofWritten(string(f.proof), proof, q.Subject.Node)
		}
	}
	return a, err
}

func (f *setFlags) tally(ctx context.Context, q *cli.Question) (cli.Answer, error) {
	bySize, err := analyze.Count(ctx, q.Network, f.kind, f.maxSize, q.Opts)
	if err != nil && !cli.Stopped(err) {
		return cli.Answer{}, err
	}
	t := tally{Kind: f.kind, BySize: bySize, MaxSize: f.maxSize, Complete: err == nil}
	return cli.Answer{JSON: t.JSON(), Text: func(p *render.Printer) { printer{p}.tally(q.Subject, t) }, Exit: cli.UndecidedUnless(t.Complete)}, nil
}

func (f *setFlags) list(ctx context.Context, q *cli.Question) (cli.Answer, error) {
	families := analyze.Minimal(ctx, q.Network, f.kind, f.maxSize, q.Opts)
	var a cli.Answer
	var err error
	if f.JSON {
		err = setLines(ctx, q.Cmd.OutOrStdout(), q.Network, q.Subject, families, f.limit)
	} else {
		var t tally
		t, err = printer{render.NewPrinter(q.Cmd.OutOrStdout(), q.Network)}.families(q.Subject, families, f.limit, func() error {
			return errors.Join(cli.Flush(q.Cmd), ctx.Err())
		})
		t.Kind, t.MaxSize = f.kind, f.maxSize
		a.Text = func(p *render.Printer) { printer{p}.total(q.Subject, t) }
	}
	if cli.Stopped(err) {
		cli.Warn(q.Cmd, "stopped early; the list is not complete")
		a.Exit, err = cli.ExitUndecided, nil
	}
	return a, err
}

func (f *setFlags) export(ctx context.Context, q *cli.Question) (cli.Answer, error) {
	return cli.Answer{}, analyze.WriteDIMACS(ctx, q.Cmd.OutOrStdout(), q.Network, f.kind, f.maxSize, q.Opts)
}
