package audit

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

func (a *auditor) verdictFindings() []Finding {
	switch a.Verdict {
	case analyze.Split:
		fix := "no change of thresholds was found that mends it; have each side's validators need some of the other's"
		if a.Repair != nil {
			fix = a.Repair.describe(a.net)
		} else if a.ctx.Err() != nil {
			fix = "allow more time to search for a repair"
		}
		return finding("split", Error, "two quorums share no honest node, so each can decide differently", fix)
	case analyze.NoQuorum:
		const message = "no set of nodes satisfies all its members, so nothing can be decided"
		if watchers := a.net.Watchers(); a.core.Empty() && !watchers.Intersect(a.net.ListedBy(a.net.All())).Empty() {
			return finding("no-quorum", Error, message+"; a watcher does not vote: "+labels(a.net, watchers, 3), "set NODE_IS_VALIDATOR=true if it is meant to")
		}
		if !a.core.Empty() {
			return finding("no-quorum", Error, message, "bring back nodes that are down, or trust others in their place")
		}
		return finding("no-quorum", Error, message, "add the configs of the validators that are missing, or lower thresholds that cannot be met")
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
	return finding("self-split", Error, when+q.net.Label(q.self)+" can fork from the core with no failure beyond those assumed",
		"have it need as much of the top tier as the top tier does")
}

func (q *inquiry) noOwnQuorum(cannot string) []Finding {
	set, usable := q.net.Node(q.self).QuorumSet, q.running(true)
	usable.Add(q.self)
	message := fmt.Sprintf("%s %s: it needs %d of its %d entries, and can have %d", q.net.Label(q.self), cannot,
		set.Threshold, set.Size(), q.net.MetEntries(set, usable))
	lost := indexes(q.net, set.Members()).Minus(usable)
	if q.otherNetwork() != nil {
		return finding("self-no-quorum", Error, message, "")
	} else if lost.Empty() {
		return finding("self-no-quorum", Error, message, "lower the thresholds that exceed their entries")
	}
	return finding("self-no-quorum", Error, message, "trust working validators in place of those in no quorum: "+labels(q.net, lost, 6))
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
		gate := func(rule string, w Witness, least int, verb, fix string) {
			if w.below(least) {
				findings = append(findings, finding(rule, Error,
					fmt.Sprintf("%s%s can %s %s, and the least allowed is %d", when, units(m.By, w.Size), verb, subject, least), fix)...)
			}
		}
		gate("min-blocking", m.Blocking, q.opts.MinBlocking, "halt", "trust more validators, or lower a threshold where the fork margin allows")
		gate("min-splitting", fork, q.opts.MinSplitting, "fork", "trust more organisations, or raise a threshold where the halt margin allows")
	}
	if hold(s.Margins, "the network", q.opts.CoreOnly); s.Own != nil {
		self, _ := q.net.Index(q.opts.Node)
		hold(s.Own, q.net.Label(self), true)
	}
	return findings
}

// thinMargins names single points of failure, and nodes that are easier to fork
// than the core.
func (a *auditor) thinMargins() []Finding {
	if a.Verdict != analyze.Intersects {
		return nil
	}
	halt, fork := func(m Margin) Witness { return m.Blocking }, func(m Margin) Witness { return m.SplittingCore }
	halts, forks := singlePoints(a.Margins, halt, "single-halt", "halt the network"), singlePoints(a.Margins, fork, "single-fork", "fork the core")
	findings := slices.Concat(halts, forks)
	own := a.self >= 0 && a.running(true).Has(a.self)
	if own {
		name := a.net.Label(a.self)
		for i, m := range a.Own[:2] {
			if network := a.Margins[i]; m.Blocking.smallerThan(network.Blocking) {
				findings = append(findings, finding("self-halts-first", Warning,
					fmt.Sprintf("%s can halt %s while the network goes on: %s", units(m.By, m.Blocking.Size), name, m.Blocking.groupNames(m.By)),
					"give its quorum set as much slack as the top tier's")...)
				break
			}
		}
		for i, m := range a.Own[:2] {
			if m.SplittingCore.smallerThan(a.Margins[i].SplittingCore) && a.Margins[i].SplittingCore.Found && m.SplittingCore.Size > 0 {
				return append(findings, finding("self-forks-first", Warning,
					fmt.Sprintf("%s can fork %s from the core, which itself takes %d: %s", units(m.By, m.SplittingCore.Size), name,
						a.Margins[i].SplittingCore.AtLeast, m.SplittingCore.groupNames(m.By)),
					"have it need as much of the top tier as the top tier does")...)
			}
		}
	}
	for _, m := range a.Margins[:2] {
		exposed := m.Splitting.Sides[0].Union(m.Splitting.Sides[1]).Minus(a.core).Minus(a.selves())
		if m.Splitting.smallerThan(m.SplittingCore) && !exposed.Empty() {
			return append(findings, finding("fringe-fork", Note,
				fmt.Sprintf("%s can fork %s, outside the core", units(m.By, m.Splitting.Size), labels(a.net, exposed, 3)),
				"their operators should need more of the top tier; --scope core leaves them out of --min-splitting")...)
		}
	}
	return findings
}

// singlePoints reports the groups that are a witness all alone. One node implies
// all of its groups, and countries and ISPs matter less than operators.
func singlePoints(margins []Margin, of func(Margin) Witness, rule, effect string) []Finding {
	var groups []string
	for i, m := range margins {
		if w := of(m); w.Found && w.Size == 1 {
			if i < 2 {
				return finding(rule, Warning, fmt.Sprintf("%s can %s: %s", units(m.By, 1), effect, w.groupNames(m.By)),
					"trust at least 4 independent organisations, and need all but a third of them")
			}
			groups = append(groups, fmt.Sprintf("%s (%s)", units(m.By, 1), w.groupNames(m.By)))
		}
	}
	if len(groups) == 0 {
		return nil
	}
	return finding(rule, Note, strings.Join(groups, " or ")+" can "+effect, "move some top-tier validators elsewhere")
}

func (a *auditor) critical() []Finding {
	if a.Verdict != analyze.Intersects {
		return nil
	}
	// Being critical is a matter of configuration, whoever has failed.
	groups, err := analyze.Critical(a.ctx, a.net, analyze.Options{SetsOnly: true, Engine: a.opts.Engine, Solver: a.opts.Solver})
	if errors.Is(err, analyze.ErrNotIntersecting) {
		return finding("hinges-on-failures", Warning, "the verdict holds only because of the nodes that are taken to have failed", "audit again with them up and honest")
	}
	if !a.enter("critical groups", true, err) || len(groups) == 0 {
		return nil
	}
	a.Critical = groups
	severity, names := Note, make([]string, len(groups))
	for i, g := range groups {
		if names[i] = brief(a.net, g, 3); g.Len() > 1 {
			names[i] = "{" + names[i] + "}"
		}
		if !g.Intersect(a.core).Empty() {
			severity = Warning
		}
	}
	return finding("critical-group", severity,
		fmt.Sprintf("%s could split the network by a bad configuration alone: %s", count(len(groups), "group", "groups"), nameList(names, 3)),
		"no node should be satisfied by one group alone; 'quorate critical' lists them all")
}

// stranded names the nodes that run but could never decide.
func (a *auditor) stranded() []Finding {
	nodes := a.net.Select(func(n *quorum.Node) bool { return isKnown(n) && n.Votes() && n.Status != quorum.NotValidating })
	nodes = nodes.Minus(a.net.GreatestQuorum(a.net.All())).Minus(a.selves())
	if nodes.Empty() || a.core.Empty() {
		return nil
	}
	return finding("stranded", Note, count(nodes.Len(), "node is", "nodes are")+" in no quorum, even with everyone up: "+labels(a.net, nodes, 3),
		"their operators should replace the validators that are unknown or gone")
}
