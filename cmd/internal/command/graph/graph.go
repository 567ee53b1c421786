// Package graph is the command that draws who trusts whom.
package graph

import (
	"bytes"
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/prose"
)

type graphFlags struct {
	cli.QuestionFlags
	to, finding, output string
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
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to `FILE`, whole or not at all; as Mermaid if it ends in .mmd")
	cmd.MarkFlagsMutuallyExclusive("to", "json")
	return cli.AsListing(cmd)
}

func (f *graphFlags) run(cmd *cobra.Command, args []string) error {
	if err := cli.CheckOutput(cmd, f.output, outfile.Report); err != nil {
		return err
	}
	switch ending := strings.ToLower(filepath.Ext(f.output)); ending {
	case ".svg", ".png", ".pdf":
		return fmt.Errorf("-o: graph writes DOT or Mermaid, not %s; pipe it into 'dot -T%[1]s'", ending[1:])
	case ".mmd", ".mermaid":
		if !cmd.Flags().Changed("to") {
			f.to = "mermaid"
		}
	}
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
	var g *picture
	drawn, err := cli.Await(ctx, func() ([]byte, error) {
		g = newPicture(q.Network, q.Subject, kind, witness)
		return f.draw(q, g)
	})
	if err != nil {
		return err
	}
	if !f.JSON {
		cli.Warn(cmd, crowding(q, g, kind, witness)...)
	}
	switch err = cli.WriteOutput(cmd, f.output, outfile.Report, outfile.Bytes(drawn)); {
	case err == nil && !witness.Optimal:
		cli.Warn(cmd, "the search was cut short, so a witness, or a smaller one, may be left unmarked")
		return cli.ExitUndecided
	case !witness.Found && f.finding != "" && f.finding != "none":
		cli.Warn(cmd, "there is no "+f.finding+" to mark, however many nodes fail")
	}
	return err
}

// crowding warns of a picture that nobody can read, and names flags that were tried and help.
func crowding(q *cli.Question, g *picture, kind analyze.Kind, witness analyze.Result) []string {
	const readable = 500 // also Mermaid's limit
	edges := len(g.links())
	if edges <= readable {
		return nil
	}
	warning := fmt.Sprintf("the picture has %s, which is too many to read, and may take minutes to lay out", prose.Count(edges, "edge"))
	fewer := q.Subject
	fewer.Groups, fewer.CoreOnly = q.Network.Organizations(), true
	flags := "--by org --scope core"
	if v := q.Subject.Node; v >= 0 && !q.Network.Core().Has(v) {
		// The scope would change the question about such a node.
		fewer.CoreOnly, flags = false, "--by org"
	}
	if n := len(newPicture(q.Network, fewer, kind, witness).links()); n <= readable {
		return []string{fmt.Sprintf("%s; %s draws %d", warning, flags, n)}
	}
	return []string{warning + "; the report of 'quorate audit --html' has a table of who trusts whom"}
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
