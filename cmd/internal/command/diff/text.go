package diff

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

// A comparison is a comparison and how it was judged.
type comparison struct {
	render.Review
	*audit.Diff
}

// diff writes what a change does, the verdict first.
func (p printer) diff(d *comparison) {
	proviso := p.Proviso(d.Assumptions)
	if proviso != "" && d.Unknown == quorum.Mirror && len(d.Changes) > 0 {
		proviso = " if the unknown peers copy this config as it changes"
	}
	if len(d.Findings) > 0 && d.Findings[0].Rule == "config-refused" && d.Outcome == audit.Fail {
		proviso = "" // no assumption about peers bears on that
	}
	p.Line("%s %s\n", render.Badge(d.Outcome), text.Bold(diffHeadline(d)+proviso+"."))
	p.changes(d)
	p.Figures(p.diffTable(d))
	p.Line("")
	p.mixture(d)
	p.Diligence(d.Diligence)
	for i, f := range d.Findings {
		if i == 0 {
			p.Line("")
		}
		p.Finding(f)
	}
	if len(d.Ignored) > 0 {
		p.Line("%s ignored.", prose.Count(len(d.Ignored), "finding"))
	}
	p.Assumptions(d.Assumptions)
}

func diffHeadline(d *comparison) string {
	rule := ""
	if len(d.Findings) > 0 {
		rule = d.Findings[0].Rule
	}
	switch bothEnds := d.Before.Verdict == analyze.Intersects && d.After.Verdict == analyze.Intersects; {
	case rule == "other-network":
		return "the config may be for another network"
	case d.After.Verdict == analyze.Split:
		return "the network is split after the change"
	case d.After.Verdict == analyze.NoQuorum:
		return "there is no quorum after the change"
	case d.Before.Verdict == analyze.Split:
		return "the network is split before the change"
	case d.Before.Verdict == analyze.NoQuorum:
		return "there is no quorum before the change"
	case d.Rollout.Verdict == analyze.Split && bothEnds:
		return "both ends are safe, but the network can split on the way"
	case d.Rollout.Verdict == analyze.NoQuorum && bothEnds:
		return "both ends are safe, but the network can halt on the way"
	case d.Rollout.Verdict != analyze.Intersects || !bothEnds:
		return "not every stage was shown to be safe"
	case rule == "self-no-quorum":
		return "no stage is split, but the node is left without a quorum"
	case rule == "self-split":
		return "the core stays whole, but the node can fork from it"
	case rule == "margin-dips":
		return "no stage is split, but a margin dips on the way"
	case rule == "margin-shrinks":
		return "no stage is split, but a margin shrinks"
	case rule == "min-blocking", rule == "min-splitting":
		return "no stage is split, but a margin is too low"
	case rule == "config-refused" && d.Outcome == audit.Fail:
		return "stellar-core would not start with the new config"
	case strings.HasPrefix(rule, "reported-") && d.Outcome == audit.Fail:
		return "the quorum sets show no split, but a node's own report raises an alarm"
	case d.Outcome == audit.Fail:
		return "no stage is split and the margins hold, but there is a warning"
	case d.Outcome == audit.Undecided:
		return "no stage is split, but the margins are not settled"
	case rule == "self-unnamed":
		return "the change is safe as long as this is a new node that nobody trusts"
	case len(d.Ignored) > 0:
		return "no stage is split, and no finding fails but those that were ignored"
	case rule != "":
		return "no stage is split and the margins hold, but see the warnings"
	case len(d.Changes) == 0 && d.Stopped.Union(d.Started).Empty():
		return "no quorum set changes in meaning, and all quorums intersect"
	}
	return "the change is safe in any order"
}

// changes lists first the sets that change, and among them the widest changes.
func (p printer) changes(d *comparison) {
	rank := map[string]int{"changed": 0, "added": 1, "removed": 2}
	changes := slices.SortedStableFunc(slices.Values(d.Changes), func(a, b audit.Change) int {
		return cmp.Or(cmp.Compare(rank[render.ChangeKind(a)], rank[render.ChangeKind(b)]), cmp.Compare(b.Nodes.Len(), a.Nodes.Len()))
	})
	for i, c := range changes {
		if most := d.Most(5); i == most && len(changes) > most+1 {
			p.Line("And %d more changes, which --verbose lists.", len(changes)-most)
			break
		}
		who := p.Briefly(c.Nodes, d.Most(7))
		if c.Nodes.Len() > 1 {
			who = prose.Count(c.Nodes.Len(), "node") + ": " + who
		}
		switch render.ChangeKind(c) {
		case "added":
			p.Line("%s %s\n  needs %d of %d", text.Bold("Added"), who, c.After.Threshold, c.After.Size())
		case "removed":
			p.Line("%s %s", text.Bold("Removed"), who)
		default:
			p.Line("%s %s", text.Bold("Changed"), who)
			p.change(d.Review, c)
		}
	}
	if !d.Moved.Empty() {
		p.Line("%s %s", text.Bold("Moved to another organisation:"), p.Names(d.Moved, d.Most(6)))
	}
	if !d.Stopped.Empty() {
		p.Line("%s %s", text.Bold("Stop voting, as watchers:"), p.Names(d.Stopped, d.Most(6)))
	}
	if !d.Started.Empty() {
		p.Line("%s %s", text.Bold("Start voting:"), p.Names(d.Started, d.Most(6)))
	}
	if len(changes) > 0 || !d.Moved.Union(d.Stopped).Union(d.Started).Empty() {
		p.Line("")
	}
}

func (p printer) change(r render.Review, c audit.Change) {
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

func (p printer) diffTable(d *comparison) [][]string {
	stages := []*audit.Standing{&d.Before, &d.Rollout.Standing, &d.After}
	table := [][]string{{"", "before", "worst mixture", "after"}, {"verdict"}}
	for _, s := range stages {
		table[1] = append(table[1], string(s.Verdict))
	}
	for _, c := range p.MarginColumns(d.Self, stages...) {
		for _, i := range render.MarginRows(&d.After) {
			row := []string{fmt.Sprintf("%s to %s", prose.Plural(render.Noun(d.After.Margins[i].By)), c.Title)}
			for _, s := range stages {
				row = append(row, c.Cell(s, i))
			}
			table = append(table, row)
		}
	}
	return table
}

// mixture shows the stage that is unsafe, and the way round it.
func (p printer) mixture(d *comparison) {
	r := &d.Rollout
	when := "Before anyone switches"
	if !r.Switched.Empty() {
		when = "When only " + p.Briefly(r.Switched, d.Most(8)) + " switched"
	}
	switch r.Verdict {
	case analyze.Split:
		p.Line("%s, these two quorums share no honest node:", when)
		for i, side := range r.Quorums {
			p.Line("  %c  %s", 'A'+i, p.Names(side, d.Most(10)))
		}
	case analyze.NoQuorum:
		p.Line("%s, there is no quorum.", when)
	case analyze.Intersects, analyze.Undecided:
		return
	}
	if r.Replay != nil && r.Replay.Confirmed() {
		p.Line("Replayed on SCP, that network %s.", r.Replay.Result.Outcome)
	}
	switch {
	case len(r.Order) > 0:
		p.Line("\n%s finish each stage before the next; within one, any order will do.", text.Bold("A safe order:"))
		for i, stage := range r.Order {
			p.Line("  %d. %s", i+1, p.Briefly(stage, p.Net.Len()))
		}
	case r.NoOrder:
		p.Line("No order of switching is safe.")
	case d.Before.Verdict == analyze.Intersects && d.After.Verdict == analyze.Intersects:
		p.Line("No safe order was found, but the search was not exhaustive.")
	}
	p.Line("")
}
