package diff

import (
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

// A comparison is a comparison and how it was judged.
type comparison struct {
	render.Review
	*audit.Diff
}

func (p printer) headline(d *comparison) string {
	proviso := p.ChangeProviso(d.Assumptions, d.Diff)
	if len(d.Findings) > 0 && d.Findings[0].Rule == rule.ConfigRefused.Name && d.Outcome == audit.Fail {
		proviso = "" // no assumption about peers bears on that
	}
	return diffHeadline(d) + proviso + "."
}

// diff writes what a change does, the verdict first.
func (p printer) diff(d *comparison) {
	p.Line("%s %s\n", render.Badge(d.Outcome), text.Bold(p.headline(d)))
	if p.Changes(d.Review, d.Diff); len(d.Changes) > 0 || !d.Moved.Union(d.Stopped).Union(d.Started).Empty() {
		p.Line("")
	}
	p.Figures(p.StageTable(d.Self, []string{"before", "worst mixture", "after"}, []*audit.Standing{&d.Before, &d.Rollout.Standing, &d.After}))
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

// decisive is the verdict by which a stage is judged. A split counts if the absent nodes would make
// one, and an earlier halt does not count once the change or their return has ended it.
func decisive(d *comparison, s *audit.Standing) analyze.Verdict {
	ended := d.WayOut != nil || s == &d.Before && d.Rollout.Verdict != analyze.NoQuorum
	if s.Returned != nil && (s.Returned.Verdict == analyze.Split || ended) {
		return s.Returned.Verdict
	}
	return s.Verdict
}

func diffHeadline(d *comparison) string {
	var first *rule.Rule
	if len(d.Findings) > 0 {
		first = rule.Named(d.Findings[0].Rule)
	}
	before, during, after := decisive(d, &d.Before), decisive(d, &d.Rollout.Standing), decisive(d, &d.After)
	switch bothEnds := before == analyze.Intersects && after == analyze.Intersects; {
	case first == rule.OtherNetwork:
		return "the config may be for another network"
	case after == analyze.Split:
		return "the network is split after the change"
	case after == analyze.NoQuorum:
		return "there is no quorum after the change"
	case first == rule.HaltedNow:
		return "the nodes that are validating now have no quorum after the change"
	case before == analyze.Split:
		return "the network is split before the change"
	case before == analyze.NoQuorum:
		return "there is no quorum before the change"
	case during == analyze.Split && bothEnds:
		return "both ends are safe, but the network can split on the way"
	case during == analyze.NoQuorum && bothEnds:
		return "both ends are safe, but the network can halt on the way"
	case during != analyze.Intersects || !bothEnds:
		return "not every stage was shown to be safe"
	case first == rule.RolloutNoQuorum:
		return "both ends are safe, but running nodes can lose their quorum on the way"
	case first == rule.SelfNoQuorum:
		return "no stage is split, but the node is left without a quorum"
	case first == rule.SelfSplit:
		return "the core stays whole, but the node can fork from it"
	case first == rule.MarginDips:
		return "no stage is split, but a margin dips on the way"
	case first == rule.MarginShrinks:
		return "no stage is split, but a margin shrinks"
	case first == rule.MinBlocking, first == rule.MinSplitting:
		return "no stage is split, but a margin is too low"
	case first == rule.ConfigRefused && d.Outcome == audit.Fail:
		return "stellar-core would not start with the new config"
	case slices.Contains(rule.Reported, first) && d.Outcome == audit.Fail:
		return "the quorum sets show no split, but a node's own report raises an alarm"
	case d.Outcome == audit.Fail:
		return "no stage is split and the margins hold, but there is a warning"
	case d.Outcome == audit.Undecided:
		return "no stage is split, but the margins are not settled"
	case first == rule.SelfUnnamed:
		return "the change is safe as long as this is a new node that nobody trusts"
	case d.WayOut != nil:
		return "the change ends the halt, and cannot split the network"
	case len(d.Ignored) > 0:
		return "no stage is split, and no finding fails but those that were ignored"
	case first != nil:
		return "no stage is split and the margins hold, but see the warnings"
	case len(d.Changes) == 0 && d.Stopped.Union(d.Started).Empty():
		return "no quorum set changes in meaning, and all quorums intersect"
	}
	return "the change is safe in any order"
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
		if d.WayOut != nil {
			return
		}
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
