package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/quorum"
)

// A Diff is a comparison and how it was judged.
type Diff struct {
	Review
	*audit.Diff
}

// Diff writes what a change does, the verdict first.
func (p *Printer) Diff(d *Diff) {
	proviso := p.proviso(d.Assumptions)
	if proviso != "" && d.Unknown == quorum.Mirror && len(d.Changes) > 0 {
		proviso = " if the unknown peers copy this config as it changes"
	}
	if len(d.Findings) > 0 && d.Findings[0].Rule == "config-refused" && d.Outcome == Fail {
		proviso = "" // no assumption about peers bears on that
	}
	p.line("%s %s\n", d.Outcome.badge(), bold(diffHeadline(d)+proviso+"."))
	p.changes(d)
	p.figures(p.diffTable(d))
	p.line("")
	p.mixture(d)
	p.diligence(d.Diligence)
	for i, f := range d.Findings {
		if i == 0 {
			p.line("")
		}
		p.Finding(f)
	}
	if len(d.Ignored) > 0 {
		p.line("%s ignored.", Count(len(d.Ignored), "finding"))
	}
	p.Assumptions(d.Assumptions)
}

func diffHeadline(d *Diff) string {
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
	case rule == "config-refused" && d.Outcome == Fail:
		return "stellar-core would not start with the new config"
	case strings.HasPrefix(rule, "reported-") && d.Outcome == Fail:
		return "the quorum sets show no split, but a node's own report raises an alarm"
	case d.Outcome == Fail:
		return "no stage is split and the margins hold, but there is a warning"
	case d.Outcome == Undecided:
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
func (p *Printer) changes(d *Diff) {
	rank := map[string]int{"changed": 0, "added": 1, "removed": 2}
	changes := slices.SortedStableFunc(slices.Values(d.Changes), func(a, b audit.Change) int {
		return cmp.Or(cmp.Compare(rank[changeKind(a)], rank[changeKind(b)]), cmp.Compare(b.Nodes.Len(), a.Nodes.Len()))
	})
	for i, c := range changes {
		if most := d.most(5); i == most && len(changes) > most+1 {
			p.line("And %d more changes, which --verbose lists.", len(changes)-most)
			break
		}
		who := p.briefly(c.Nodes, d.most(7))
		if c.Nodes.Len() > 1 {
			who = Count(c.Nodes.Len(), "node") + ": " + who
		}
		switch changeKind(c) {
		case "added":
			p.line("%s %s\n  needs %d of %d", bold("Added"), who, c.After.Threshold, c.After.Size())
		case "removed":
			p.line("%s %s", bold("Removed"), who)
		default:
			p.line("%s %s", bold("Changed"), who)
			p.change(d.Review, c)
		}
	}
	if !d.Moved.Empty() {
		p.line("%s %s", bold("Moved to another organisation:"), p.names(d.Moved, d.most(6)))
	}
	if !d.Stopped.Empty() {
		p.line("%s %s", bold("Stop voting, as watchers:"), p.names(d.Stopped, d.most(6)))
	}
	if !d.Started.Empty() {
		p.line("%s %s", bold("Start voting:"), p.names(d.Started, d.most(6)))
	}
	if len(changes) > 0 || !d.Moved.Union(d.Stopped).Union(d.Started).Empty() {
		p.line("")
	}
}

func (p *Printer) change(r Review, c audit.Change) {
	for i, t := range c.Thresholds {
		if most := r.most(3); i == most && len(c.Thresholds) > most+1 {
			p.line("  and %d more thresholds change", len(c.Thresholds)-most)
			break
		}
		where := ""
		if t.Level != "" {
			where = " in {" + Text(t.Level) + "}"
		}
		p.line("  needs %d of %d%s, was %d of %d", t.After, t.AfterOf, where, t.Before, t.BeforeOf)
	}
	if !c.Trusted.Empty() {
		p.line("  now trusts %s", p.briefly(c.Trusted, r.most(6)))
	}
	if !c.Dropped.Empty() {
		p.line("  no longer trusts %s", p.briefly(c.Dropped, r.most(6)))
	}
	if len(c.Thresholds) == 0 && c.Trusted.Empty() && c.Dropped.Empty() {
		p.line("  arranges the same validators differently")
	}
}

func (p *Printer) diffTable(d *Diff) [][]string {
	stages := []*audit.Standing{&d.Before, &d.Rollout.Standing, &d.After}
	table := [][]string{{"", "before", "worst mixture", "after"}, {"verdict"}}
	for _, s := range stages {
		table[1] = append(table[1], string(s.Verdict))
	}
	for _, c := range p.marginColumns(d.Self, stages...) {
		for _, i := range marginRows(&d.After) {
			row := []string{fmt.Sprintf("%s to %s", Plural(Noun(d.After.Margins[i].By)), c.title)}
			for _, s := range stages {
				row = append(row, c.cell(s, i))
			}
			table = append(table, row)
		}
	}
	return table
}

// mixture shows the stage that is unsafe, and the way round it.
func (p *Printer) mixture(d *Diff) {
	r := &d.Rollout
	when := "Before anyone switches"
	if !r.Switched.Empty() {
		when = "When only " + p.briefly(r.Switched, d.most(8)) + " switched"
	}
	switch r.Verdict {
	case analyze.Split:
		p.line("%s, these two quorums share no honest node:", when)
		for i, side := range r.Quorums {
			p.line("  %c  %s", 'A'+i, p.names(side, d.most(10)))
		}
	case analyze.NoQuorum:
		p.line("%s, there is no quorum.", when)
	case analyze.Intersects, analyze.Undecided:
		return
	}
	if r.Replay != nil && r.Replay.Confirmed() {
		p.line("Replayed on SCP, that network %s.", r.Replay.Result.Outcome)
	}
	switch {
	case len(r.Order) > 0:
		p.line("\n%s finish each stage before the next; within one, any order will do.", bold("A safe order:"))
		for i, stage := range r.Order {
			p.line("  %d. %s", i+1, p.briefly(stage, p.net.Len()))
		}
	case r.NoOrder:
		p.line("No order of switching is safe.")
	case d.Before.Verdict == analyze.Intersects && d.After.Verdict == analyze.Intersects:
		p.line("No safe order was found, but the search was not exhaustive.")
	}
	p.line("")
}
