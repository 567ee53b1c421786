package audit

import (
	"fmt"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

var (
	ruleSplit        = Rule{Name: "split", Severity: Error, Verdict: true, Doc: "Two quorums share no honest node."}
	ruleNoQuorum     = Rule{Name: "no-quorum", Severity: Error, Verdict: true, Doc: "There is no quorum."}
	ruleSelfSplit    = Rule{Name: "self-split", Severity: Error, Doc: "The failures that are assumed already let your node fork from the core."}
	ruleSelfNoQuorum = Rule{Name: "self-no-quorum", Severity: Error, Doc: "Your node is in no quorum, at all or now."}
	ruleMinBlocking  = Rule{Name: "min-blocking", Severity: Error, Doc: "Fewer than `--min-blocking` can halt the network or your node."}
	ruleMinSplitting = Rule{Name: "min-splitting", Severity: Error, Doc: "Fewer than `--min-splitting` can fork the network or your node."}
)

var verdictCheck = check{
	rules: []*Rule{&ruleSplit, &ruleNoQuorum, &ruleSelfSplit, &ruleSelfNoQuorum},
	audit: func(a *auditor) []Finding { return append(a.verdictFindings(), a.ownQuorum()...) },
	diff:  (*comparison).verdictFindings,
}

var floorCheck = check{rules: []*Rule{&ruleMinBlocking, &ruleMinSplitting}, audit: (*auditor).gates, diff: (*comparison).floors}

func (a *auditor) verdictFindings() []Finding {
	switch a.Verdict {
	case analyze.Split:
		fix := "no change of thresholds was found that mends it; have each side's validators need some of the other's"
		if a.Repair != nil {
			fix = a.Repair.describe(a.net)
		} else if a.ctx.Err() != nil {
			fix = "allow more time to search for a repair"
		}
		return mendable(ruleSplit.found("two quorums share no honest node, so each can decide differently", fix), "", onManual(a.ownConfig(), a.repairOptions))
	case analyze.NoQuorum:
		const message = "no set of nodes satisfies all its members, so nothing can be decided"
		if watchers := a.net.Watchers(); a.core.Empty() && !watchers.Intersect(a.net.ListedBy(a.net.All())).Empty() {
			return ruleNoQuorum.found(message+"; a watcher does not vote: "+prose.Labels(a.net, watchers, 3), "set NODE_IS_VALIDATOR=true if it is meant to")
		}
		if !a.core.Empty() {
			return ruleNoQuorum.found(message, "bring back nodes that are down, or trust others in their place")
		}
		return ruleNoQuorum.found(message, "add the configs of the validators that are missing, or lower thresholds that cannot be met")
	case analyze.Intersects, analyze.Undecided:
	}
	return nil
}

// ownQuorum says whether the operator's node could reach consensus at all.
func (a *auditor) ownQuorum() []Finding {
	if a.self < 0 || a.Verdict == analyze.NoQuorum {
		return nil
	}
	findings := a.ownSplit(&a.Standing, "")
	if findings != nil {
		findings = a.stepping(findings, +1)
	}
	if !a.running(true).Has(a.self) {
		findings = append(findings, a.noOwnQuorum("cannot reach consensus")...)
	}
	return findings
}

// ownSplit reports that the liars who are assumed can already fork the operator's
// node from the core. A verdict on the core alone does not see that.
func (q *inquiry) ownSplit(s *Standing, when string) []Finding {
	if s.Verdict != analyze.Intersects || len(s.Own) == 0 || !s.Own[0].SplittingCore.below(1) {
		return nil
	}
	return ruleSelfSplit.found(when+q.net.Label(q.self)+" can fork from the core with no failure beyond those assumed",
		needTopTier)
}

const needTopTier = "this needs as much of the top tier as the top tier itself asks for; 'quorate suggest' writes such a config"

func (q *inquiry) noOwnQuorum(cannot string) []Finding {
	set, usable := q.net.Node(q.self).QuorumSet, q.running(true)
	usable.Add(q.self)
	message := fmt.Sprintf("%s %s: it needs %d of its %d entries, and can have %d", q.net.Label(q.self), cannot,
		set.Threshold, set.Size(), q.net.MetEntries(set, usable))
	lost := q.net.Indexes(set.Members()).Minus(usable)
	if q.otherNetwork() != nil {
		return ruleSelfNoQuorum.found(message, "")
	} else if lost.Empty() {
		return ruleSelfNoQuorum.found(message, "lower the thresholds that exceed their entries")
	}
	return ruleSelfNoQuorum.found(message, "trust working validators in place of those in no quorum: "+prose.Labels(q.net, lost, 6))
}

var othersCheck = check{audit: (*auditor).otherOwners, early: true}

// otherOwners holds the node of each further config to the errors of the operator's own.
func (a *auditor) otherOwners() (findings []Finding) {
	judged := a.selves()
	for _, doc := range a.opts.Documents {
		v, ok := a.net.Index(doc.Self)
		if !ok || judged.Has(v) || doc.Format == format.CoreJSON || !a.net.Node(v).HasSet() || a.Verdict == analyze.NoQuorum {
			continue
		}
		judged.Add(v)
		other := *a.inquiry
		other.opts.Node = doc.Self
		q, s := other.on(a.net), &Standing{Intersection: a.Intersection}
		groupings, _ := q.groupings() // the audit has made the same
		s.Own = []Margin{{By: groupings[0]}}
		if by := q.gated(marginsOf(groupings)).By; by != groupings[0] {
			s.Own = append(s.Own, Margin{By: by})
		}
		for i, m := range s.Own {
			s.Own[i].Blocking, s.Own[i].SplittingCore = q.blocking(m.By, true), q.fork(m.By, true, true)
		}
		found := append(q.ownSplit(s, ""), q.floors(s, "")...)
		if !q.running(true).Has(v) {
			found = append(found, q.noOwnQuorum("cannot reach consensus")...)
		}
		for _, f := range found {
			f.File = doc.Name
			findings = append(findings, f)
		}
	}
	return findings
}

func marginsOf(groupings []*quorum.Grouping) (margins []Margin) {
	for _, by := range groupings {
		margins = append(margins, Margin{By: by})
	}
	return margins
}

func (a *auditor) gates() []Finding { return a.floors(&a.Standing, "") }

// floors holds a standing to the least margins that the options ask for.
func (q *inquiry) floors(s *Standing, when string) (findings []Finding) {
	hold := func(margins []Margin, subject string, coreOnly bool) {
		m := q.gated(margins)
		fork := m.Splitting
		if coreOnly {
			fork = m.SplittingCore
		}
		gate := func(rule Rule, w Witness, least int, verb, fix string) {
			if w.below(least) {
				findings = append(findings, rule.found(
					fmt.Sprintf("%s%s can %s %s, and the least allowed is %d", when, units(m.By, w.Size), verb, subject, least), fix)...)
			}
		}
		gate(ruleMinBlocking, m.Blocking, q.opts.MinBlocking, "halt", "trust more validators, or lower a threshold where the fork margin allows")
		gate(ruleMinSplitting, fork, q.opts.MinSplitting, "fork", "trust more organisations, or raise a threshold where the halt margin allows")
	}
	if s.Margins != nil {
		hold(s.Margins, "the network", q.opts.CoreOnly)
	}
	if s.Own != nil {
		self, _ := q.net.Index(q.opts.Node)
		hold(s.Own, q.net.Label(self), true)
	}
	return findings
}
