package audit

import (
	"fmt"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/corecfg"
	"github.com/quorate/quorate/quorum"
)

// cautions are the warnings about the network after a change.
func (a *auditor) cautions(changes []Change) []Finding {
	var trusted quorum.NodeSet
	for _, c := range changes {
		trusted = trusted.Union(c.Trusted)
	}
	lost := trusted.Intersect(a.notValidating().Union(a.absent())).Minus(a.selves())
	findings := append(a.unnamed(), a.refused()...)
	if lost.Empty() {
		return findings
	}
	return append(findings, finding("dead-validator", Warning,
		"the change comes to trust validators that are absent or not validating: "+brief(a.net, lost, 6),
		"wait until they validate; --live counts those that are reported down")...)
}

// refused warns of a new config with which the node would not start.
func (a *auditor) refused() []Finding {
	doc := a.ownDocument()
	if doc == nil || corecfg.Of(doc) == nil {
		return nil
	}
	for _, f := range Lint(doc) {
		if f.Severity == Error {
			return []Finding{{
				Rule: "config-refused", Severity: Warning, File: f.File, Line: f.Line,
				Message: "stellar-core would not start with this config: " + f.Message, Fix: "list every fault with 'quorate lint'",
			}}
		}
	}
	return nil
}

// stranded names the bystanders that stay, but can no longer decide.
func (t *transition) stranded() []Finding {
	q := t.after
	left := q.running(false)
	nodes := t.before.running(false).Minus(left).Intersect(q.net.Select(isKnown))
	if nodes.Remove(q.self); nodes.Empty() || left.Empty() {
		return nil
	}
	return finding("stranded", Warning, "the change leaves "+count(nodes.Len(), "node", "nodes")+" without a quorum: "+brief(q.net, nodes, 4),
		"have their operators change their quorum sets first")
}

func (t *transition) verdictFindings(d *Diff) []Finding {
	fix := "make the change in smaller steps, and compare each with the one before"
	if len(d.Rollout.Order) > 0 {
		fix = "switch in the order shown"
	}
	switch {
	case d.After.Verdict == analyze.Split:
		return finding("split", Error, "after the change, two quorums share no honest node", "do not deploy it; 'quorate audit' suggests a repair")
	case d.After.Verdict == analyze.NoQuorum:
		return finding("no-quorum", Error, "after the change, there is no quorum", "do not deploy it; 'quorate audit' says what is missing")
	case d.Before.Verdict == analyze.Split:
		return finding("rollout-split", Error, "the network is split before the change, and can fork until enough of it is made", "switch all the nodes at once")
	case d.Rollout.Verdict == analyze.Split:
		return finding("rollout-split", Error, "a mixture of old and new configs is split", fix)
	case d.Before.Verdict == analyze.NoQuorum:
		return finding("rollout-no-quorum", Error, "there is no quorum before the change, nor until enough of it is made", "switch all the nodes at once")
	case d.Rollout.Verdict == analyze.NoQuorum:
		return finding("rollout-no-quorum", Error, "a mixture of old and new configs has no quorum", fix)
	case t.after.self >= 0 && !t.after.running(true).Has(t.after.self):
		return t.after.noOwnQuorum("cannot reach consensus after the change")
	}
	return t.after.ownSplit(&d.After, "after the change, ")
}

// marginFindings reports each kind of margin that shrinks, for good or on the
// way. Where the options set a floor for a kind, that is the test instead.
func (t *transition) marginFindings(d *Diff) []Finding {
	if d.Before.Verdict != analyze.Intersects || d.After.Verdict != analyze.Intersects || d.Rollout.Verdict != analyze.Intersects {
		return nil
	}
	q := t.after
	findings := q.floors(&d.After, "after the change, ")
	if len(findings) == 0 {
		findings = q.floors(&d.Rollout.Standing, "during the rollout, ")
	}
	// One finding a kind: a fall by node is, as a rule, one by organisation too.
	shrinks := func(of func(Margin) Witness, own bool, effect, dipFix string) bool {
		margins := func(s *Standing) []Margin {
			if own {
				return s.Own
			}
			return s.Margins
		}
		for _, stage := range []struct {
			*Standing
			rule, when, fix string
		}{
			{&d.After, "margin-shrinks", "after the change", "if that is meant, say how low it may go with --min-blocking or --min-splitting"},
			{&d.Rollout.Standing, "margin-dips", "during the rollout", dipFix},
		} {
			before, later := margins(&d.Before), margins(stage.Standing)
			for i := range min(len(before), len(later)) {
				if was, is := of(before[i]), of(later[i]); is.smallerThan(was) {
					from := "before, no number could"
					if was.Found || !was.Optimal {
						from = fmt.Sprintf("before, it took %d", was.AtLeast)
					}
					findings = append(findings, finding(stage.rule, Error,
						fmt.Sprintf("%s, %s can %s; %s", stage.when, units(later[i].By, is.Size), effect, from), stage.fix)...)
					return true
				}
			}
		}
		return false
	}
	halt, fork, forkCore := func(m Margin) Witness { return m.Blocking }, func(m Margin) Witness { return m.Splitting }, func(m Margin) Witness { return m.SplittingCore }
	const smaller = "make the change in smaller steps, or accept the dip with "
	haltFix, forkFix, self := smaller+"--min-blocking", smaller+"--min-splitting", ""
	if !t.added().Union(t.removed()).Intersect(t.before.core.Union(q.core)).Empty() {
		haltFix = "start new nodes first and retire old ones last, each as a change of its own"
	}
	if q.self >= 0 {
		self = q.net.Label(q.self)
	}
	if q.opts.MinBlocking == 0 && !shrinks(halt, false, "halt the network", haltFix) {
		shrinks(halt, true, "halt "+self, haltFix)
	}
	if q.opts.MinSplitting == 0 && !shrinks(forkCore, false, "fork the core", forkFix) &&
		!shrinks(forkCore, true, "fork "+self+" from the core", forkFix) && !q.opts.CoreOnly {
		shrinks(fork, false, "fork a node outside the core", forkFix)
	}
	return findings
}
