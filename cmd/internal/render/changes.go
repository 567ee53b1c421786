package render

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// Changes lists first the sets that change, and among them the widest changes.
func (p *Printer) Changes(r Review, d *audit.Diff) {
	rank := map[string]int{"changed": 0, "added": 1, "removed": 2}
	changes := slices.SortedStableFunc(slices.Values(d.Changes), func(a, b audit.Change) int {
		return cmp.Or(cmp.Compare(rank[ChangeKind(a)], rank[ChangeKind(b)]), cmp.Compare(b.Nodes.Len(), a.Nodes.Len()))
	})
	for i, c := range changes {
		if most := r.Most(5); i == most && len(changes) > most+1 {
			p.Line("And %d more changes, which --verbose lists.", len(changes)-most)
			break
		}
		who := p.Briefly(c.Nodes, r.Most(7))
		if c.Nodes.Len() > 1 {
			who = prose.Count(c.Nodes.Len(), "node") + ": " + who
		}
		switch ChangeKind(c) {
		case "added":
			p.Line("%s %s\n  needs %d of %d", text.Bold("Added"), who, c.After.Threshold, c.After.Size())
		case "removed":
			p.Line("%s %s", text.Bold("Removed"), who)
		default:
			p.Line("%s %s", text.Bold("Changed"), who)
			p.change(r, c)
		}
	}
	if !d.Moved.Empty() {
		p.Line("%s %s", text.Bold("Moved to another organisation:"), p.Names(d.Moved, r.Most(6)))
	}
	if !d.Stopped.Empty() {
		p.Line("%s %s", text.Bold("Stop voting, as watchers:"), p.Names(d.Stopped, r.Most(6)))
	}
	if !d.Started.Empty() {
		p.Line("%s %s", text.Bold("Start voting:"), p.Names(d.Started, r.Most(6)))
	}
}

func (p *Printer) change(r Review, c audit.Change) {
	for i, t := range c.Thresholds {
		if most := r.Most(3); i == most && len(c.Thresholds) > most+1 {
			p.Line("  and %d more thresholds change", len(c.Thresholds)-most)
			break
		}
		where := ""
		if t.Level != "" {
			where = " in {" + text.Safe(t.Level) + "}"
		}
		p.Line("  needs %d of %d%s, was %d of %d", t.After, t.AfterOf, where, t.Before, t.BeforeOf)
	}
	if !c.Trusted.Empty() {
		p.Line("  now trusts %s", p.Briefly(c.Trusted, r.Most(6)))
	}
	if !c.Dropped.Empty() {
		p.Line("  no longer trusts %s", p.Briefly(c.Dropped, r.Most(6)))
	}
	if len(c.Thresholds) == 0 && c.Trusted.Empty() && c.Dropped.Empty() {
		p.Line("  arranges the same validators differently")
	}
}

// ChangeProviso is Proviso for a change.
func (p *Printer) ChangeProviso(a Assumptions, d *audit.Diff) string {
	if p.Proviso(a) != "" && a.Unknown == quorum.Mirror && len(d.Changes) > 0 {
		return " if the unknown peers copy this config as it changes"
	}
	return p.Proviso(a)
}

// StageTable has a column for each stage of a change, and a row for each margin.
func (p *Printer) StageTable(self int, titles []string, stages []*audit.Standing) [][]string {
	table, last := [][]string{append([]string{""}, titles...), {"verdict"}}, stages[len(stages)-1]
	for _, s := range stages {
		verdict := string(s.Verdict)
		if s.Verdict == analyze.Intersects && s.Present != nil && MarginText(s.Present.Margins[0].Blocking) == "0" {
			verdict += " (now halted)"
		} else if s.Verdict != analyze.Split && s.Returned != nil && s.Returned.Verdict == analyze.Split {
			verdict += " (all up split)"
		}
		table[1] = append(table[1], verdict)
	}
	for _, c := range p.MarginColumns(self, stages...) {
		for i := range last.Margins {
			// Groups that are single nodes at the end may be larger on the way.
			differs := func(s *audit.Standing) bool { return c.Cell(s, i) != c.Cell(s, 0) }
			if !slices.Contains(MarginRows(last), i) && !slices.ContainsFunc(stages, differs) {
				continue
			}
			row := []string{fmt.Sprintf("%s to %s", prose.Plural(Noun(last.Margins[i].By)), c.Title)}
			for _, s := range stages {
				row = append(row, c.stageCell(s, i))
			}
			table = append(table, row)
		}
	}
	return table
}

// RolloutJSON is the worst of a change's mixtures.
func RolloutJSON(net *quorum.Network, self int, r *audit.Rollout) Object {
	o := StandingJSON(net, self, &r.Standing)
	if r.Verdict != analyze.Split && r.Verdict != analyze.NoQuorum {
		return o
	}
	var order [][]string
	if r.Order != nil {
		order = IDLists(net, r.Order)
	}
	return append(o, Field("switched", net.IDs(r.Switched)), Field("order", order), Field("no_order", r.NoOrder))
}
