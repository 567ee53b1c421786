package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

var (
	ruleHaltedNow     = Rule{Name: "halted-now", Severity: Error, Doc: "No quorum is left among the nodes that are validating."}
	ruleDeadValidator = Rule{Name: "dead-validator", Severity: Warning, Doc: "Keys that are trusted are absent, not validating, or not heard by a node that reports."}
)

var outageCheck = check{rules: []*Rule{&ruleHaltedNow}, audit: (*auditor).outage, early: true}

var deadCheck = check{rules: []*Rule{&ruleDeadValidator}, audit: (*auditor).deadValidators, early: true, diff: (*comparison).newlyDead}

// An Outage is what is left while the nodes that the input reports as not
// validating are down.
type Outage struct {
	Down quorum.NodeSet // all of them, and Options.Down
	Felt quorum.NodeSet // those that the core or the own node could have used

	// Unheard are those of Felt that may be running, and that some node's report
	// only says it does not hear.
	Unheard quorum.NodeSet

	// Margins and Own are by node and by organisation. They have only Blocking,
	// since a node that is down makes no fork easier.
	Margins, Own []Margin
}

func (q *inquiry) notValidating() quorum.NodeSet {
	return q.net.Select(func(n *quorum.Node) bool { return n.Status == quorum.NotValidating })
}

// absent returns the keys of which a snapshot gives neither set nor health.
func (a *auditor) absent() quorum.NodeSet {
	if !a.hasSnapshot() {
		return quorum.NodeSet{}
	}
	return a.net.Select(func(n *quorum.Node) bool { return !isKnown(n) && n.Status == quorum.Unreported })
}

func (a *auditor) outage() []Finding {
	down, needed := a.notValidating().Minus(a.selves()), a.core
	if a.self >= 0 {
		needed = needed.Union(a.net.Trusted(quorum.NewNodeSet(a.self)))
	}
	felt := down.Intersect(needed).Intersect(a.running(false))
	if felt.Empty() {
		return nil
	}
	now := a.without(down)
	var s Standing
	byNode, _ := a.net.GroupBy("node")
	now.eachMargin(&s, []*quorum.Grouping{byNode, a.net.Organizations()}, func(m *Margin, own bool) { m.Blocking = now.blocking(m.By, own) })
	a.Outage = &Outage{Down: now.opts.Down, Felt: felt, Margins: s.Margins, Own: s.Own}
	// What one node does not hear is its own alarm, not the network's state.
	a.Outage.Unheard = a.unheard().Intersect(felt)
	now, felt = a.without(down.Minus(a.Outage.Unheard)), felt.Minus(a.Outage.Unheard)
	switch {
	case felt.Empty():
	case now.running(false).Empty():
		return ruleHaltedNow.found("no quorum is left among the nodes that are validating now", "bring back some of "+prose.Labels(a.net, felt, 6))
	case a.self >= 0 && a.running(true).Has(a.self) && !now.running(true).Has(a.self):
		return now.noOwnQuorum("cannot reach consensus now")
	}
	return nil
}

// hasSnapshot reports whether the input claims to list the network, so that a
// key that it lacks means something.
func (a *auditor) hasSnapshot() bool {
	return len(a.opts.Documents) == 0 || slices.ContainsFunc(a.opts.Documents, func(d *format.Document) bool {
		return slices.ContainsFunc(d.Nodes, func(n quorum.Node) bool {
			return n.QuorumSet != nil && !slices.Contains(d.Selves(), n.ID)
		})
	})
}

const askOwners = "ask their operators: a key may be newer than the snapshot, or back soon. Otherwise this needs other validators in their place"

func (a *auditor) deadValidators() (findings []Finding) {
	selves, absent := a.selves(), a.absent()
	dead, unheard := a.notValidating().Union(absent).Minus(selves), a.unheard().Minus(selves)
	if dead = dead.Minus(unheard); !unheard.Empty() {
		a.Dead, findings = unheard, ruleDeadValidator.found(
			fmt.Sprintf("a node's report says that it does not hear %s: %s", prose.Count(unheard.Len(), "validator"), prose.Labels(a.net, unheard, 10)),
			"check that node's connections, and ask a snapshot of the network whether they run, before changing any quorum set")
	}
	report := func(who string, holders quorum.NodeSet, own bool) {
		trusted := a.net.ListedBy(holders)
		lost := trusted.Intersect(dead)
		if lost.Empty() {
			return
		}
		a.Dead = a.Dead.Union(lost)
		state := "not validating"
		if lost.SubsetOf(absent) {
			state = "absent from the snapshot"
		} else if n := lost.Intersect(absent).Len(); n > 0 {
			state += fmt.Sprintf(" (%d absent from the snapshot)", n)
		}
		verb := "are"
		if lost.Len() == 1 {
			verb = "is"
		}
		message := fmt.Sprintf("%d of the %d keys that %s trusts %s %s: %s", lost.Len(), trusted.Len(), who, verb, state, prose.Labels(a.net, lost, 10))
		switch {
		case own && a.ownConfig() != nil:
			file, line := a.placeOf(lost)
			findings = append(findings, ruleDeadValidator.foundAt(file, line, message, askOwners)...)
			findings[len(findings)-1].ways = &ways{weight: lost.Len(), options: a.deadOptions(lost)}
		case a.brief || len(a.opts.Documents) > 0 && !slices.ContainsFunc(a.opts.Documents, isSnapshot):
			findings = append(findings, ruleDeadValidator.found(message, askOwners)...)
		default:
			findings = append(findings, ruleDeadValidator.found(message, a.marginWithout(holders, lost, dead.Minus(absent), own))...)
		}
	}
	if a.self >= 0 && !a.foreign {
		report(a.net.Label(a.self), selves, true)
	}
	report("the core", a.core.Minus(selves).Minus(dead).Intersect(a.net.Select(isKnown)), false)
	return findings
}

// marginWithout says what dropping some keys from the holders' sets would leave.
func (a *auditor) marginWithout(holders, lost, down quorum.NodeSet, own bool) string {
	drop := func(id string) bool { v, _ := a.net.Index(id); return lost.Has(v) }
	sets := map[*quorum.Set]*quorum.Set{}
	after := a.on(edited(a.net, holders, func(_ int, n *quorum.Node) {
		if sets[n.QuorumSet] == nil {
			sets[n.QuorumSet] = pruned(n.QuorumSet, nil, drop, 0)
		}
		n.QuorumSet = sets[n.QuorumSet]
	}))
	them, subject := "them", "the core"
	if lost.Len() == 1 {
		them = "it"
	}
	if own {
		subject = a.net.Label(a.self)
	}
	if own && (after.self < 0 || !after.without(down).running(true).Has(a.self)) || after.without(down).running(false).Empty() {
		return fmt.Sprintf("replace %s: without %s, %s would have no quorum", them, them, subject)
	}
	for was, is := range sets {
		if corecfg.Accepts(was) && !corecfg.Accepts(is) {
			return fmt.Sprintf("replace %s: without %s, stellar-core would refuse the set", them, them)
		}
	}
	var now, halt, fork Witness
	together(
		func() { now = a.without(down).blocking(nil, own) },
		func() { halt = after.without(down).blocking(nil, own) },
		func() { fork = after.fork(nil, own, true) },
	)
	if fork.below(1) && a.Verdict != analyze.Split {
		return fmt.Sprintf("replace %s: merely dropping %s would split the network", them, them)
	}
	return fmt.Sprintf("replace or drop %s; without %s it takes %s to halt %s (now %s) and %s to fork it",
		them, them, halt.takes(), subject, strings.TrimSuffix(strings.TrimSuffix(now.takes(), " nodes"), " node"), fork.takes())
}

// pruned deletes keys, and the levels that they leave empty. A level keeps its
// table's percentage or, without one, the rule that its threshold follows.
func pruned(s *quorum.Set, table *corecfg.Level, drop func(id string) bool, depth int) *quorum.Set {
	out := &quorum.Set{Validators: slices.DeleteFunc(slices.Clone(s.Validators), drop)}
	for i := range s.InnerSets {
		var inner *corecfg.Level
		if table != nil && i < len(table.Inner) {
			inner = table.Inner[i]
		}
		if rest := pruned(&s.InnerSets[i], inner, drop, depth+1); rest.Size() > 0 {
			out.InnerSets = append(out.InnerSets, *rest)
		}
	}
	was, n := s.Size(), out.Size()
	switch {
	case n == was || n == 0:
		out.Threshold = s.Threshold
	case table != nil:
		out.Threshold = corecfg.Threshold(n, table.Percent)
	case s.Threshold == corecfg.Byzantine(was) && (depth == 0 || len(s.InnerSets) > 0):
		out.Threshold = corecfg.Byzantine(n)
	case s.Threshold == corecfg.Majority(was):
		out.Threshold = corecfg.Majority(n)
	default:
		out.Threshold = (n*min(s.Threshold, was) + was - 1) / was
	}
	return out
}
