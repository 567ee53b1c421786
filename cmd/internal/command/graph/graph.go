// Package graph is the command that draws who trusts whom.
package graph

import (
	"bytes"
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
)

type graphFlags struct {
	cli.QuestionFlags
	to, finding string
}

// New returns the graph command.
func New() *cobra.Command {
	var f graphFlags
	cmd := &cobra.Command{
		Use:   "graph [FILE...]",
		Short: "Draw who trusts whom, as DOT or Mermaid",
		Long: `Graph draws an arrow from each node or group to those in its quorum set. With
--finding it marks a smallest splitting or blocking set. The two sides of a
network that is split are marked in any case. --scope core draws only the core.`,
		Example: `  quorate graph nodes.json --by org --scope core | dot -Tsvg > core.svg
  quorate graph --example tier1 --by org --finding split --to mermaid`,
		RunE: f.run,
	}
	f.Register(cmd, "with --finding, fork or halt `NODE`")
	cli.ChoiceVar(cmd, &f.to, "to", "dot", "write `LANGUAGE`", "dot", "mermaid")
	cli.ChoiceVar(cmd, &f.finding, "finding", "", "mark a smallest witness of `KIND`", "split", "halt", "none")
	cmd.MarkFlagsMutuallyExclusive("to", "json")
	return cli.AsListing(cmd)
}

func (f *graphFlags) run(cmd *cobra.Command, args []string) error {
	q, err := f.Load(cmd, args)
	if err != nil {
		return err
	}
	bar := cli.StartProgress(cmd)
	kind, witness, err := f.witness(cmd.Context(), q)
	if bar.Stop(); err != nil {
		return err
	}
	ctx, cancel := cli.Linger(cmd.Context())
	defer cancel()
	picture, err := cli.Await(ctx, func() ([]byte, error) { return f.draw(q, newPicture(q.Network, q.Subject, kind, witness)) })
	if err != nil {
		return err
	}
	switch _, err = cmd.OutOrStdout().Write(picture); {
	case err == nil && !witness.Optimal:
		cli.Warn(cmd, "the search was cut short, so a witness, or a smaller one, may be left unmarked")
		return cli.ExitUndecided
	case !witness.Found && f.finding != "" && f.finding != "none":
		cli.Warn(cmd, "there is no "+f.finding+" to mark, however many nodes fail")
	}
	return err
}

func (f *graphFlags) draw(q *cli.Question, g *picture) (picture []byte, err error) {
	var b bytes.Buffer
	switch {
	case f.JSON:
		err = render.JSON(&b, q.Object(cli.Answer{JSON: g.JSON()}))
	case f.to == "mermaid":
		g.Mermaid(&b)
	default:
		err = g.DOT(&b)
	}
	return b.Bytes(), err
}

func (f *graphFlags) witness(ctx context.Context, q *cli.Question) (kind analyze.Kind, r analyze.Result, err error) {
	switch kind = analyze.SplittingSets; f.finding {
	case "none":
		r.Optimal = true
	case "":
		var c analyze.Intersection
		c, err = analyze.Check(ctx, q.Network, q.Opts)
		r = analyze.Result{Found: c.Verdict == analyze.Split && c.Reported == nil, Optimal: c.Verdict != analyze.Undecided, Sides: c.Quorums}
	case "halt":
		kind = analyze.BlockingSets
		fallthrough
	case "split":
		r, err = analyze.Smallest(ctx, q.Network, kind, q.Opts)
	}
	return kind, r, err
}
