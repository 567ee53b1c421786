package checks

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
)

const smallerSteps = "make the change in smaller steps, which 'quorate plan' searches for"

// intersects reports whether quorums intersect at every stage, so that margins matter.
func (c *Change) intersects() bool {
	for _, s := range []*measure.Standing{c.Before.AtBest(), c.Rollout.AtBest(), c.After.AtBest(), &c.After} {
		if s.Verdict != analyze.Intersects {
			return false
		}
	}
	return !c.haltsMidway()
}

func (c *Change) belowFloors() []finding.Finding {
	if !c.intersects() {
		return nil
	}
	found := c.floors(&c.After, "after the change, ")
	for _, f := range c.floors(&c.Rollout.Standing, "during the rollout, ") {
		haltedAlready := f.Rule == rule.MinBlocking && c.Rollout.Verdict == analyze.NoQuorum
		if !haltedAlready && !slices.ContainsFunc(found, func(known finding.Finding) bool { return known.Rule == f.Rule }) {
			found = append(found, f)
		}
	}
	return found
}

// fallingMargins reports each kind of margin that shrinks, for good or on the
// way. Where the options set a floor for a kind, that is the test instead.
func (c *Change) fallingMargins() (found []finding.Finding) {
	if !c.intersects() {
		return nil
	}
	const accept = smallerSteps + ", or accept the dip with "
	haltFix := accept + "--min-blocking"
	if !c.transition.Added().Union(c.transition.Removed()).Intersect(c.old.Core.Union(c.Core)).Empty() {
		haltFix = "start new nodes first and retire old ones last, each as a change of its own; 'quorate plan' searches for the steps"
	}
	refs := measure.MarginRefs(c.Net.LabelOf(c.Opts.Node), !c.Opts.CoreOnly)
	if c.Opts.MinBlocking == 0 {
		found = c.falls(haltFix, refs[:2])
	}
	if c.Opts.MinSplitting == 0 {
		found = append(found, c.falls(accept+"--min-splitting", refs[2:])...)
	}
	return found
}

// falls reports the first margin that ends lower, and the first that is lower on
// the way than at both ends. One of each is enough: a fall by node is, as a rule,
// one by organisation too. Neither hides the other, so each can be ignored alone.
//
// A node that is down can come back and lie, so the ends' fork margins are taken with the
// absent nodes back. A dip that needs their return is a warning, and so is any dip in a halt.
func (c *Change) falls(dipFix string, refs []measure.MarginRef) []finding.Finding {
	var shrinks, dips, laterDips []finding.Finding
	for _, ref := range refs {
		from, to, atWorst := &c.Before, &c.After, &c.Rollout.Standing
		if ref.Kind != measure.Halt {
			from, to, atWorst = from.AtBest(), to.AtBest(), atWorst.AtBest()
		}
		before, during, after := ref.Margins(from), ref.Margins(&c.Rollout.Standing), ref.Margins(to)
		for i := range min(len(before), len(after)) {
			was, is := ref.Of(before[i]), ref.Of(after[i])
			fall := func(when string, to measure.Witness) string {
				from := "before, no number could"
				if was.Found || !was.Optimal {
					from = fmt.Sprintf("before, it took %d", was.AtLeast)
				}
				return fmt.Sprintf("%s, %s can %s; %s", when, measure.Units(after[i].By, to.Size), ref.Effect, from)
			}
			if shrinks == nil && measure.Smaller(is, was) {
				const fix = "if that is meant, say how low it may go with --min-blocking or --min-splitting"
				shrinks = finding.New(rule.MarginShrinks, fall("after the change", is), fix).List()
			}
			if dips != nil || i >= len(during) {
				continue
			}
			isDip := func(w measure.Witness) bool {
				return measure.Smaller(w, was) && (!measure.Smaller(is, was) || measure.Below(w, is.Size))
			}
			if least := ref.Of(during[i]); isDip(least) && !c.Absence.WayOut {
				dips = finding.New(rule.MarginDips, fall("during the rollout", least)+c.culprits(ref, least), dipFix).List()
			} else if least := ref.Of(ref.Margins(atWorst)[i]); isDip(least) && laterDips == nil {
				message := fall("if the absent nodes return during the rollout", least) + c.culprits(ref, least)
				const fix = "ask their operators to stay away until it is finished, or to come back on the new set"
				laterDips = finding.New(rule.MarginDips, message, fix).As(rule.Warning).List()
			}
		}
	}
	if dips == nil {
		dips = laterDips
	}
	return append(shrinks, dips...)
}

// culprits names the nodes behind a dip.
func (c *Change) culprits(ref measure.MarginRef, w measure.Witness) string {
	if w.Nodes.Empty() {
		return ""
	}
	verb := "lie"
	if ref.Kind == measure.Halt {
		verb = "stop"
	}
	return fmt.Sprintf(". It is enough for %s to %s", prose.Labels(c.Net, w.Nodes, 6), verb)
}
