package sets

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
)

// history writes the fewest archives that a quorum relies on.
func (p printer) history(s render.Subject, r analyze.Result) {
	noun := "archive"
	if s.Groups != nil && s.Groups.By() != "node" {
		noun = render.Noun(s.Groups)
	}
	switch {
	case !r.Found:
		p.none(s, analyze.Quorums, r)
		return
	case r.Size == 0:
		p.Line("%s", text.Bad("A quorum has no history archive already."))
	case r.Optimal:
		p.Line("%s Without these archives, a quorum has none:", text.Bold("Smallest loss of history: "+prose.Count(r.Size, noun)+"."))
	default:
		p.Line("%s the smallest loss of history is between %d and %s:", text.Caution("Stopped early:"), r.AtLeast, prose.Count(r.Size, noun))
	}
	p.Members(s, r.Nodes)
	if !r.Sides[0].Equal(r.Nodes) {
		p.Line("")
		p.Line("That quorum, %s:", p.Spread(r.Sides[0]))
		p.Nodes(r.Sides[0])
	}
}

// NewHistory returns the history command.
func NewHistory() *cobra.Command {
	var f cli.QuestionFlags
	cmd := &cobra.Command{
		Use:   "history [FILE...]",
		Short: "How few lost archives can leave a quorum without history?",
		Long: `History finds the fewest history archives whose loss leaves some quorum with none,
so that it could close ledgers that nobody publishes. With --live, an archive that
the input reports as broken or out of date is lost already. With --probe it is too,
and so is one that turns out to be dead, stale or of another network when it is asked.`,
		Example: `  quorate history nodes.json
  quorate history nodes.json --live --by org
  quorate history nodes.json stellar-core.cfg --probe`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.RunEach(cmd, args, askHistory, "size", "optimal", "nodes", "groups")
		},
	}
	f.Register(cmd, "look only at quorums that have `NODE` in them")
	f.RegisterEach(cmd)
	cli.RegisterProbe(cmd)
	return cmd
}

func askHistory(ctx context.Context, q *cli.Question) (cli.Answer, error) {
	probed, err := cli.Probe(q.Cmd, q.Input)
	if err != nil {
		return cli.Answer{}, err
	}
	archives := q.Archives(q.Subject.Live || probed != nil).Minus(probed.Lost())
	byURL, _ := q.Network.GroupBy("archive") // a built-in attribute cannot fail
	q.Subject.Counted = append(q.Subject.Counted, byURL)
	if archives.Empty() && (probed == nil || len(probed.Archives) == 0) {
		cli.Warn(q.Cmd, "the input names no history archive")
	}
	r, err := analyze.History(ctx, q.Network, archives, q.Opts)
	json := append(render.SmallestJSON(q.Network, q.Subject, analyze.Quorums, r), render.Field("quorum", q.Network.IDs(r.Sides[0])))
	json = append(json, render.ArchivesJSON(q.Network, probed)...)
	write := func(p *render.Printer) {
		printer{p}.history(q.Subject, r)
		if probed != nil {
			p.Line("")
		}
		for _, line := range render.ArchiveLines(q.Network, probed) {
			p.Line("%s", line)
		}
	}
	return cli.Answer{JSON: json, Text: write, Exit: cli.UndecidedUnless(r.Optimal)}, err
}
