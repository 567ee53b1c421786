package audit

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

// checkMaintain refuses the flags that need a whole audit, so that no gate is passed over in silence.
func checkMaintain(cmd *cobra.Command) error {
	for _, name := range []string{"each", "to", "html", "min-splitting", "fail-on", "ignore"} {
		if cmd.Flags().Changed("maintain") && cmd.Flags().Changed(name) {
			return fmt.Errorf("--maintain only says which nodes may stop; for --%s, run audit without it", name)
		}
	}
	return nil
}

// named refuses a flag that names nobody: an unset variable in a hook must not change the question.
func named(cmd *cobra.Command, in *cli.Input, flag string, names []string) (quorum.NodeSet, error) {
	nodes, err := in.Nodes(names...)
	if err == nil && nodes.Empty() && cmd.Flags().Changed(flag) {
		err = errors.New("no node is named")
	}
	if err != nil {
		return nodes, fmt.Errorf("--%s: %w", flag, err)
	}
	return nodes, nil
}

func (f *auditFlags) maintenance(cmd *cobra.Command, in *cli.Input) error {
	nodes, err := named(cmd, in, "maintain", f.maintain)
	if err != nil {
		return err
	}
	stop, err := named(cmd, in, "down", f.DownNames())
	if err != nil {
		return err
	}
	opts, review, err := f.Resolve(cmd, in)
	if err != nil {
		return err
	}
	if opts.Probe, err = cli.Probe(cmd, in); err != nil {
		return err
	}
	bar := cli.StartProgress(cmd)
	m, err := audit.Maintain(cmd.Context(), in.Network, nodes, stop, opts)
	bar.Stop()
	if err != nil {
		return err
	}
	if in.Network.Select(func(n *quorum.Node) bool { return n.Status != quorum.Unreported }).Empty() {
		cli.Warn(cmd, "the input does not say who is down, so every node is taken to be up")
	}
	review.Down, review.Live = m.Down, !m.Down.Empty()
	review.Count([]audit.Margin{{By: m.By}})
	code := cli.OutcomeCode(m.Outcome)
	if f.JSON {
		answer := render.Object{
			render.Field("outcome", m.Outcome), render.Field("maintenance", stopsJSON(in.Network, m)), render.Field("cut", m.Cut),
			render.Field("by", m.By.By()), render.Field("min_blocking", m.MinBlocking),
			render.Field("snapshot_date", render.DateJSON(in.Date)),
		}
		answer = slices.Concat(answer, render.ArchivesJSON(in.Network, opts.Probe), render.DiligenceJSON(in.Network, review, m.Diligence))
		return code.After(render.JSON(cmd.OutOrStdout(), answer))
	}
	p := printer{render.NewPrinter(cmd.OutOrStdout(), in.Network)}
	p.stopsHeadline(m, stop)
	p.stops(m, !in.Archives(false).Empty())
	var notes []string
	if m.Cut {
		largest := prose.Count(m.Stops[len(m.Stops)-1].Nodes.Len(), "validator")
		notes = append(notes, "Sets of more than "+largest+" are left out. Name one with --down to judge it.")
	}
	if idle := m.Down.Intersect(nodes.Union(stop).Union(in.Network.Core())); !idle.Empty() {
		notes = append(notes, "Down already: "+p.Names(idle, review.Most(8))+".")
	}
	if !in.Date.IsZero() {
		notes = append(notes, "The snapshot is of "+in.Date.UTC().Format("2006-01-02 15:04 UTC")+".")
	}
	for i, line := range append(notes, render.ArchiveLines(in.Network, opts.Probe)...) {
		if i == 0 {
			p.Line("")
		}
		p.Line("%s", line)
	}
	p.Diligence(m.Diligence)
	p.Assumptions(review.Assumptions)
	return code.After(nil)
}

func stopsJSON(net *quorum.Network, m *audit.Maintenance) []render.Object {
	rows := make([]render.Object, len(m.Stops))
	for i, s := range m.Stops {
		rows[i] = render.Object{
			render.Field("nodes", net.IDs(s.Nodes)), render.Field("go", s.Go), render.Field("reasons", append([]string{}, s.Reasons...)),
			render.Field("blocking", render.ResultSize(s.Blocking)), render.Field("optimal", s.Blocking.Optimal),
			render.Field("stranded", net.IDs(s.Stranded)), render.Field("archives", net.IDs(s.Archives)),
		}
		if s.OwnBlocking != nil {
			rows[i] = append(rows[i], render.Field("own_blocking", render.ResultSize(*s.OwnBlocking)))
		}
	}
	return rows
}

func (p printer) stopsHeadline(m *audit.Maintenance, stop quorum.NodeSet) {
	switch {
	case m.Outcome == audit.Undecided:
		p.Line("%s the search ended before it had proved every answer.", render.Badge(m.Outcome))
	case len(m.Stops) == 0:
		p.Line("%s none of these nodes is a running validator.", text.Bad("NO-GO:"))
	case stop.Empty() && m.Outcome == audit.Pass:
		p.Line("%s the nodes of any one row that says go may be stopped now.", text.Good("GO:"))
	case stop.Empty():
		p.Line("%s none of these validators may be stopped now.", text.Bad("NO-GO:"))
	case m.Outcome == audit.Pass:
		p.Line("%s %s may be stopped now.", text.Good("GO:"), p.Names(stop, 6))
	default:
		p.Line("%s do not stop %s now.", text.Bad("NO-GO:"), p.Names(stop, 6))
	}
}

func (p printer) stops(m *audit.Maintenance, archives bool) {
	if len(m.Stops) == 0 {
		return
	}
	table := [][]string{{"stop", prose.Plural(prose.Noun(m.By)) + " to halt", "archives left"}}
	answers := []string{"answer"}
	for _, s := range m.Stops {
		left := "-"
		if archives {
			left = strconv.Itoa(s.Archives.Len())
		}
		table = append(table, []string{p.Names(s.Nodes, 6), render.MarginText(audit.Witness{Result: s.Blocking}), left})
		answers = append(answers, p.stopAnswer(m, s))
	}
	text.Align("lrr", table)
	p.Line("")
	for i, row := range table {
		p.Unbroken(strings.Join(append(row, answers[i]), "   "))
	}
}

func (p printer) stopAnswer(m *audit.Maintenance, s audit.Stop) string {
	if s.Go {
		return text.Good("go")
	}
	words := map[string]string{
		"stale":                "the input fails --max-age",
		rule.OtherNetwork.Name: "the config may be for another network",
		rule.Split.Name:        "the network is split",
		"halt":                 "no quorum is left",
		"margin":               fmt.Sprintf("the margin is below %d", m.MinBlocking),
		"own-margin":           fmt.Sprintf("your node's margin is below %d", m.MinBlocking),
		rule.Stranded.Name:     "it strands " + p.Names(s.Stranded, 3),
		"organization":         "the organisation would not count for its peers",
		"unproved":             "it is not proved safe",
	}
	reasons := make([]string, len(s.Reasons))
	for i, reason := range s.Reasons {
		reasons[i] = words[reason]
	}
	return text.Bad("no-go:") + " " + strings.Join(reasons, "; ")
}
