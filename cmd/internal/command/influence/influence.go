// Package influence is the command that ranks nodes by how often they decide consensus.
package influence

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// New returns the influence command.
func New() *cobra.Command {
	var f cli.QuestionFlags
	var method string
	cmd := &cobra.Command{
		Use:   "influence [FILE...]",
		Short: "Whose presence decides consensus?",
		Long: `Influence gives each node's power: the chance that it completes the first quorum
if all nodes come up in a random order. This is the Shapley-Shubik index. It is
exact unless counting would take more than a few seconds. Then it is sampled
with a fixed seed, and the error is given.

Exit codes: 0 answered, 3 out of time, 4 there is no quorum.`,
		Example: `  quorate influence nodes.json
  quorate influence nodes.json --by country --live --json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			effort := map[string]analyze.Effort{"exact": analyze.ExactOnly, "sample": analyze.SampleOnly}[method]
			return f.RunEach(cmd, args, func(ctx context.Context, q *cli.Question) (cli.Answer, error) { return ask(ctx, q, effort) }, "exact", "power")
		},
	}
	f.Register(cmd, "count only the quorums that have `NODE` in them")
	f.RegisterEach(cmd)
	cli.ChoiceVar(cmd, &method, "method", "auto", "find the figures by `METHOD`", "auto", "exact", "sample")
	for _, unused := range []string{"engine", "solver"} {
		cmd.Flags().Lookup(unused).Hidden = true
	}
	return cmd
}

// A player is a node or a group, with its power.
type player struct {
	*quorum.Group
	power float64
}

func ask(ctx context.Context, q *cli.Question, effort analyze.Effort) (cli.Answer, error) {
	p, err := analyze.Influence(ctx, q.Network, effort, q.Opts)
	if err != nil {
		return cli.Answer{}, err
	}
	groups := q.Opts.Groups
	if groups == nil {
		groups, _ = q.Network.GroupBy("node") // a built-in attribute cannot fail
	}
	var players []player
	power, names := map[string]float64{}, map[string]string{}
	for i, of := range p.Of {
		// These digits are the same on every machine.
		of, _ = strconv.ParseFloat(strconv.FormatFloat(of, 'e', 9, 64), 64)
		g := groups.Group(i)
		if power[g.ID] = of; of > 0 {
			players, names[g.ID] = append(players, player{g, of}), g.Name
		}
	}
	slices.SortFunc(players, func(a, b player) int {
		return cmp.Or(cmp.Compare(b.power, a.power), cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)), cmp.Compare(a.ID, b.ID))
	})
	a := cli.Answer{JSON: render.Object{render.Field("power", power), render.Field("exact", p.Exact), render.Field("by", groups.By()), render.Field("names", names)}}
	if !p.Exact {
		a.JSON = append(a.JSON, render.Field("samples", p.Samples), render.Field("max_error", p.Error))
	}
	if a.Text = func(out *render.Printer) { chart(out, q.Subject, p, players) }; p.Of == nil {
		a.Exit = cli.ExitNoQuorum
	}
	return a, nil
}

func chart(p *render.Printer, s render.Subject, power analyze.Power, players []player) {
	noun, whose := render.Noun(s.Groups), ""
	if s.Node >= 0 {
		whose = " for " + p.Name(s.Node)
	}
	if power.Of == nil {
		p.Line("%s there is no quorum%s.", text.Bad("Nobody has influence:"), whose)
		return
	}
	p.Line("%s", text.Bold(fmt.Sprintf("How often each %s completes the first quorum%s, if all come up in a random order.", noun, whose)))
	if !power.Exact {
		p.Line("%s from %s, each is within %.3f points of the truth with 95%% confidence. --method exact counts for as long as it takes.",
			text.Caution("Estimated:"), prose.Count(power.Samples, "random order"), math.Ceil(1e5*power.Error)/1e3)
	}
	rows := make([][]string, len(players))
	for i, g := range players {
		rows[i] = []string{text.Clip(text.Safe(g.Name), 30), text.Percent(g.power), text.Bar(g.power / players[0].power)}
	}
	text.Align("lr", rows)
	p.Line("")
	for _, row := range rows {
		p.Unbroken(strings.TrimRight("  "+strings.Join(row, "  "), " "))
	}
	if rest := len(power.Of) - len(players); rest > 0 {
		p.Line("\n%s never %s.", prose.Count(rest, "other "+noun), map[bool]string{true: "does", false: "do"}[rest == 1]+map[bool]string{false: " in the sample"}[power.Exact])
	}
}
