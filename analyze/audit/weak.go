package audit

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

var (
	ruleSelfHaltsFirst   = Rule{Name: "self-halts-first", Severity: Warning, Doc: "Your node is easier to halt than the network."}
	ruleSelfForksFirst   = Rule{Name: "self-forks-first", Severity: Warning, Doc: "Your node is easier to fork than the core."}
	ruleSingleHalt       = Rule{Name: "single-halt", Severity: Warning, Doc: "One node or organisation can halt the network. For one country or ISP it is a note."}
	ruleSingleFork       = Rule{Name: "single-fork", Severity: Warning, Doc: "One node or organisation can fork the core. For one country or ISP it is a note."}
	ruleFringeFork       = Rule{Name: "fringe-fork", Severity: Note, Doc: "A node outside the core is easier to fork than the core."}
	ruleCriticalGroup    = Rule{Name: "critical-group", Severity: Warning, Doc: "A group could split the network by a bad configuration alone. It is a note if none is in the core."}
	ruleHingesOnFailures = Rule{Name: "hinges-on-failures", Severity: Warning, Doc: "The verdict holds only under `--down`, `--live` or `--faulty`."}
	ruleStranded         = Rule{Name: "stranded", Severity: Warning, Doc: "A change leaves nodes without a quorum. For nodes that have none to begin with it is a note."}
)

var marginCheck = check{
	rules: []*Rule{&ruleSingleHalt, &ruleSingleFork, &ruleSelfHaltsFirst, &ruleSelfForksFirst, &ruleFringeFork},
	audit: (*auditor).thinMargins,
}

var criticalCheck = check{rules: []*Rule{&ruleCriticalGroup, &ruleHingesOnFailures}, audit: (*auditor).critical, early: true, aside: true}

var strandedCheck = check{rules: []*Rule{&ruleStranded}, audit: (*auditor).stranded, diff: (*comparison).stranded}

// thinMargins names single points of failure, and nodes that are easier to fork
// than the core.
func (a *auditor) thinMargins() []Finding {
	if a.Verdict != analyze.Intersects {
		return nil
	}
	halt, fork := func(m Margin) Witness { return m.Blocking }, func(m Margin) Witness { return m.SplittingCore }
	halts, forks := a.singlePoints(halt, ruleSingleHalt, "halt the network"), a.singlePoints(fork, ruleSingleFork, "fork the core")
	findings := slices.Concat(halts, forks)
	own := a.self >= 0 && a.running(true).Has(a.self)
	if own {
		name := a.net.Label(a.self)
		for i, m := range a.Own[:2] {
			if network := a.Margins[i]; m.Blocking.smallerThan(network.Blocking) {
				findings = append(findings, a.stepping(ruleSelfHaltsFirst.found(
					fmt.Sprintf("%s can halt %s while the network goes on: %s", units(m.By, m.Blocking.Size), name, m.Blocking.groupNames(m.By)),
					"this needs as many working validators and organisations to choose from as the top tier has"), -1)...)
				break
			}
		}
		for i, m := range a.Own[:2] {
			if m.SplittingCore.smallerThan(a.Margins[i].SplittingCore) && a.Margins[i].SplittingCore.Found && m.SplittingCore.Size > 0 {
				return append(findings, a.stepping(ruleSelfForksFirst.found(
					fmt.Sprintf("%s can fork %s from the core, which itself takes %d: %s", units(m.By, m.SplittingCore.Size), name,
						a.Margins[i].SplittingCore.AtLeast, m.SplittingCore.groupNames(m.By)),
					needTopTier), +1)...)
			}
		}
	}
	for _, m := range a.Margins[:2] {
		exposed := m.Splitting.Sides[0].Union(m.Splitting.Sides[1]).Minus(a.core).Minus(a.selves())
		if m.Splitting.smallerThan(m.SplittingCore) && !exposed.Empty() {
			return append(findings, ruleFringeFork.found(
				fmt.Sprintf("%s can fork %s, outside the core", units(m.By, m.Splitting.Size), prose.Labels(a.net, exposed, 3)),
				"their operators should need more of the top tier; --scope core leaves them out of --min-splitting")...)
		}
	}
	return findings
}

// singlePoints reports the groups that are a witness all alone. One node implies
// all of its groups, and countries and ISPs matter less than operators.
func (a *auditor) singlePoints(of func(Margin) Witness, rule Rule, effect string) []Finding {
	var groups []string
	for i, m := range a.Margins {
		if w := of(m); w.Found && w.Size == 1 {
			if i < 2 {
				return rule.found(fmt.Sprintf("%s can %s: %s", units(m.By, 1), effect, w.groupNames(m.By)),
					a.singlePointFix())
			}
			groups = append(groups, fmt.Sprintf("%s (%s)", units(m.By, 1), w.groupNames(m.By)))
		}
	}
	if len(groups) == 0 {
		return nil
	}
	return rule.as(Note).found(strings.Join(groups, " or ")+" can "+effect, "move some top-tier validators elsewhere")
}

// singlePointFix says what is short: nodes that are up, organisations, or neither.
func (a *auditor) singlePointFix() string {
	if failed := a.opts.Down.Union(a.opts.Faulty).Intersect(a.core); !failed.Empty() {
		return "this is with " + prose.Brief(a.net, failed, 3) + " taken to have failed, so let nothing else fail until that is over"
	}
	if orgs := len(a.net.Organizations().Touched(a.TopTier)); orgs < 4 {
		return fmt.Sprintf("it takes 4 independent organisations for one to fail, and the top tier has %d", orgs)
	}
	return "the top tier has enough organisations, so look at the thresholds of the sets that count on it; 'quorate diff' tests a change"
}

func (a *auditor) critical() []Finding {
	if a.Verdict != analyze.Intersects {
		return nil
	}
	// Being critical is a matter of configuration, whoever has failed.
	groups, err := analyze.Critical(a.ctx, a.net, analyze.Options{SetsOnly: true, Engine: a.opts.Engine, Solver: a.opts.Solver})
	if errors.Is(err, analyze.ErrNotIntersecting) {
		return ruleHingesOnFailures.found("the verdict holds only because of the nodes that are taken to have failed", "audit again with them up and honest")
	}
	if !a.enter("critical groups", true, err) || len(groups) == 0 {
		return nil
	}
	a.Critical = groups
	severity, names := Note, make([]string, len(groups))
	for i, g := range groups {
		if names[i] = prose.Brief(a.net, g, 3); g.Len() > 1 {
			names[i] = "{" + names[i] + "}"
		}
		if !g.Intersect(a.core).Empty() {
			severity = Warning
		}
	}
	return ruleCriticalGroup.as(severity).found(
		fmt.Sprintf("%s could split the network by a bad configuration alone: %s", prose.Count(len(groups), "group"), prose.List(names, 3)),
		"no node should be satisfied by one group alone; 'quorate critical' lists them all")
}

// stranded names the nodes that run but could never decide.
func (a *auditor) stranded() []Finding {
	nodes := a.net.Select(func(n *quorum.Node) bool { return isKnown(n) && n.Votes() && n.Status != quorum.NotValidating })
	nodes = nodes.Minus(a.net.GreatestQuorum(a.net.All())).Minus(a.selves())
	if nodes.Empty() || a.core.Empty() {
		return nil
	}
	return ruleStranded.as(Note).found(count(nodes.Len(), "node is", "nodes are")+" in no quorum, even with everyone up: "+prose.Labels(a.net, nodes, 3),
		"their operators should replace the validators that are unknown or gone")
}
