package audit

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

var (
	ruleRolloutSplit    = Rule{Name: "rollout-split", Severity: Error, Verdict: true, Doc: "A mixture of old and new configs is split, or the old network is."}
	ruleRolloutNoQuorum = Rule{Name: "rollout-no-quorum", Severity: Error, Verdict: true, Doc: "A mixture of old and new configs has no quorum, or the old network has none."}
	ruleMarginShrinks   = Rule{Name: "margin-shrinks", Severity: Error, Doc: "A margin of the network or of your node is lower after the change."}
	ruleMarginDips      = Rule{Name: "margin-dips", Severity: Error, Doc: "A margin is lower in some mixture than before and after the change."}
	ruleConfigRefused   = Rule{Name: "config-refused", Severity: Error, Doc: "stellar-core would not start with the new config. It is a warning if the old one had the same faults."}
)

var rolloutCheck = check{rules: []*Rule{&ruleRolloutSplit, &ruleRolloutNoQuorum}, diff: (*comparison).rolloutFindings}

var fallCheck = check{rules: []*Rule{&ruleMarginShrinks, &ruleMarginDips}, diff: (*comparison).marginFindings}

var refusalCheck = check{rules: []*Rule{&ruleConfigRefused}, diff: func(c *comparison) []Finding { return c.auditor().refused() }}

// newlyDead names the validators that a change comes to trust in vain.
func (c *comparison) newlyDead() []Finding {
	var trusted quorum.NodeSet
	for _, change := range c.Changes {
		trusted = trusted.Union(change.Trusted)
	}
	a := c.auditor()
	lost := trusted.Intersect(a.notValidating().Union(a.absent())).Minus(a.selves())
	if lost.Empty() {
		return nil
	}
	return ruleDeadValidator.found("the change comes to trust validators that are absent or not validating: "+prose.Brief(a.net, lost, 6),
		"wait until they validate; --live counts those that are reported down")
}

// refused reports a new config with which the node would not start. That is only
// a warning if the old config had the same fault, since the node runs somehow.
func (a *auditor) refused() []Finding {
	docs := a.opts.Documents
	if len(docs) == 0 || corecfg.Of(docs[len(docs)-1]) == nil {
		return nil
	}
	doc, had := docs[len(docs)-1], map[string]bool{}
	fault := func(f Finding) string { return f.Rule + corecfg.WithoutLines(f.Message) }
	refusals := func(d *format.Document) []Finding {
		starts := func(f Finding) bool { return f.Severity != Error || f.Rule == ruleOwnChain.Name }
		return slices.DeleteFunc(lintAll([]*format.Document{d}), starts)
	}
	for _, old := range slices.Backward(docs[:len(docs)-1]) {
		if corecfg.Of(old) != nil && slices.Contains(old.Selves(), doc.Self) {
			for _, f := range refusals(old) {
				had[fault(f)] = true
			}
			break
		}
	}
	faults := refusals(doc)
	if len(faults) == 0 {
		return nil
	}
	f, severity, which := faults[0], Warning, "this config, nor with the old one"
	if i := slices.IndexFunc(faults, func(f Finding) bool { return !had[fault(f)] }); i >= 0 {
		f, severity, which = faults[i], Error, "this config"
	}
	return ruleConfigRefused.as(severity).foundAt(f.File, f.Line,
		"stellar-core would not start with "+which+": "+f.Message,
		"list every fault with 'quorate lint'")
}

// stranded names the bystanders that stay, but can no longer decide.
func (c *comparison) stranded() []Finding {
	q := c.after
	left := q.running(false)
	nodes := c.before.running(false).Minus(left).Intersect(q.net.Select(isKnown)).Minus(q.net.Watchers())
	if nodes.Remove(q.self); nodes.Empty() || left.Empty() {
		return nil
	}
	return ruleStranded.found("the change leaves "+prose.Count(nodes.Len(), "node")+" without a quorum: "+prose.Brief(q.net, nodes, 4),
		"have their operators change their quorum sets first")
}

func (c *comparison) verdictFindings() (findings []Finding) {
	switch q := c.after; {
	case c.After.Verdict == analyze.Split:
		return ruleSplit.found("after the change, two quorums share no honest node", "do not deploy it; 'quorate audit' suggests a repair")
	case c.After.Verdict == analyze.NoQuorum:
		return ruleNoQuorum.found("after the change, there is no quorum", "do not deploy it; 'quorate audit' says what is missing")
	case c.rolloutFindings() != nil:
		return nil
	case q.self >= 0 && !q.running(true).Has(q.self):
		findings = q.noOwnQuorum("cannot reach consensus after the change")
	}
	return append(findings, c.after.ownSplit(&c.After, "after the change, ")...)
}

func (c *comparison) rolloutFindings() []Finding {
	fix := "make the change in smaller steps, which 'quorate plan' searches for"
	if len(c.Rollout.Order) > 0 {
		fix = "switch in the order shown"
	}
	switch {
	case c.After.Verdict == analyze.Split || c.After.Verdict == analyze.NoQuorum:
	case c.Before.Verdict == analyze.Split:
		return ruleRolloutSplit.found("the network is split before the change, and can fork until enough of it is made", "switch all the nodes at once")
	case c.Rollout.Verdict == analyze.Split:
		return ruleRolloutSplit.found("a mixture of old and new configs is split", fix)
	case c.Before.Verdict == analyze.NoQuorum:
		return ruleRolloutNoQuorum.found("there is no quorum before the change, nor until enough of it is made", "switch all the nodes at once")
	case c.Rollout.Verdict == analyze.NoQuorum:
		return ruleRolloutNoQuorum.found("a mixture of old and new configs has no quorum", fix)
	}
	return nil
}

// intersects reports whether quorums intersect at every stage, so that margins matter.
func (d *Diff) intersects() bool {
	return d.Before.Verdict == analyze.Intersects && d.After.Verdict == analyze.Intersects && d.Rollout.Verdict == analyze.Intersects
}

func (c *comparison) floors() []Finding {
	if !c.intersects() {
		return nil
	}
	findings := c.after.floors(&c.After, "after the change, ")
	for _, f := range c.after.floors(&c.Rollout.Standing, "during the rollout, ") {
		if !slices.ContainsFunc(findings, func(known Finding) bool { return known.Rule == f.Rule }) {
			findings = append(findings, f)
		}
	}
	return findings
}

// marginFindings reports each kind of margin that shrinks, for good or on the
// way. Where the options set a floor for a kind, that is the test instead.
func (c *comparison) marginFindings() (findings []Finding) {
	if !c.intersects() {
		return nil
	}
	q := c.after
	const smaller = "make the change in smaller steps, which 'quorate plan' searches for, or accept the dip with "
	haltFix, self := smaller+"--min-blocking", ""
	if !c.added().Union(c.removed()).Intersect(c.before.core.Union(q.core)).Empty() {
		haltFix = "start new nodes first and retire old ones last, each as a change of its own; 'quorate plan' searches for the steps"
	}
	if q.self >= 0 {
		self = q.net.Label(q.self)
	}
	all := gauges(self, !q.opts.CoreOnly)
	if q.opts.MinBlocking == 0 {
		findings = append(findings, c.falls(haltFix, all[:2]...)...)
	}
	if q.opts.MinSplitting == 0 {
		findings = append(findings, c.falls(smaller+"--min-splitting", all[2:]...)...)
	}
	return findings
}

// falls reports the first margin that ends lower, and the first that is lower on
// the way than at both ends. One of each is enough: a fall by node is, as a rule,
// one by organisation too. Neither hides the other, so each can be ignored alone.
func (c *comparison) falls(dipFix string, gauges ...gauge) []Finding {
	var shrinks, dips []Finding
	for _, g := range gauges {
		before, during, after := g.margins(&c.Before), g.margins(&c.Rollout.Standing), g.margins(&c.After)
		for i := range min(len(before), len(after)) {
			was, is := g.of(before[i]), g.of(after[i])
			fall := func(when string, to Witness) string {
				from := "before, no number could"
				if was.Found || !was.Optimal {
					from = fmt.Sprintf("before, it took %d", was.AtLeast)
				}
				return fmt.Sprintf("%s, %s can %s; %s", when, units(after[i].By, to.Size), g.effect, from)
			}
			if shrinks == nil && is.smallerThan(was) {
				shrinks = ruleMarginShrinks.found(fall("after the change", is), "if that is meant, say how low it may go with --min-blocking or --min-splitting")
			}
			if dips != nil || i >= len(during) {
				continue
			}
			if least := g.of(during[i]); least.smallerThan(was) && (!is.smallerThan(was) || least.below(is.Size)) {
				dips = ruleMarginDips.found(fall("during the rollout", least)+c.culprits(g, least), dipFix)
			}
		}
	}
	return append(shrinks, dips...)
}

// culprits names the nodes behind a dip.
func (c *comparison) culprits(g gauge, w Witness) string {
	if w.Nodes.Empty() {
		return ""
	}
	verb := map[bool]string{true: "stop", false: "lie"}[g.kind == halt]
	return fmt.Sprintf(". It is enough for %s to %s", prose.Labels(c.after.net, w.Nodes, 6), verb)
}
