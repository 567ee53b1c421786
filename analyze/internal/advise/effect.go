package advise

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// remedy words the steps that lead from one state to another, and what they give.
func (a *Adviser) remedy(file string, from, to *State, steps string) (*finding.Remedy, string) {
	r := &finding.Remedy{File: file, Edits: to.Draft(file).Disclosed(), TrustsNew: trustsNew(from, to, file)}
	if to.audit != nil {
		r.After = &to.audit.Standing
	}
	var effect string
	switch was, is := from.ownSet(file), to.ownSet(file); {
	case measure.SameNormalForm(was, is):
	case to.audit == nil:
		effect, r.Lowers = effectAlone(was, is)
	default:
		effect, r.Lowers = effectInNetwork(from, to)
	}
	effect += warnOfDiff(to)
	r.Lowers = r.Lowers || slices.ContainsFunc(to.fails, isFall)
	if r.TrustsNew && !a.applying {
		effect += ". 'quorate fix --trust-new' does this"
	}
	return r, steps + effect
}

// effectAlone words what a set allows by itself, for want of a network.
func effectAlone(was, is *quorum.Set) (text string, lowers bool) {
	blockedBy, block := corecfg.DirectBlocking(was), corecfg.DirectBlocking(is)
	forkedBy, fork := corecfg.Overlap(was), corecfg.Overlap(is)
	text = fmt.Sprintf(". Then it takes %s to block the set%s, and %d to fork two nodes that use it%s",
		prose.Count(block, "node"), shift(block > blockedBy, block < blockedBy, fmt.Sprint(blockedBy)),
		fork, shift(fork > forkedBy, fork < forkedBy, fmt.Sprint(forkedBy)))
	return text, block < blockedBy || fork < forkedBy
}

func shift(rose, fell bool, from string) string {
	switch {
	case fell:
		return " (down from " + from + ")"
	case rose:
		return " (up from " + from + ")"
	}
	return ""
}

// nowAside words what is left of a halt margin without the nodes that are reported down, if that differs.
func nowAside(ref measure.MarginRef, best measure.Witness, outage *measure.Outage) string {
	if outage == nil || ref.Kind != measure.Halt {
		return ""
	}
	now := ref.Margins(&measure.Standing{Margins: outage.Margins, Own: outage.Own})[0].Blocking
	if !measure.Smaller(now, best) {
		return ""
	}
	return " (now " + measure.Figure(now) + ")"
}

// effectInNetwork words the two margins by node, of the own node if there is one, and then any
// other margin that falls.
func effectInNetwork(from, to *State) (text string, lowers bool) {
	was, is := &from.audit.Standing, &to.audit.Standing
	own, self, subject := was.Own != nil && is.Own != nil, to.Net.LabelOf(to.Opts.Node), "the network"
	if own {
		subject = self
	}
	var figures, falls []string
	for _, ref := range measure.MarginRefs(self, true) {
		was, is := was, is
		// A node that is down can come back and lie, so the end of an outage is no loss.
		if ref.Kind != measure.Halt && to.Opts.Live && from.best != nil && to.best != nil {
			was, is = from.best, to.best
		}
		for i := range min(len(ref.Margins(was)), len(ref.Margins(is)), 2) {
			row := ref.Margins(is)[i]
			before, after := ref.Of(ref.Margins(was)[i]), ref.Of(row)
			fell := measure.Smaller(after, before)
			change := shift(measure.Smaller(before, after), fell, measure.Figure(before))
			if i == 0 && ref.Own == own && ref.Kind != measure.ForkAny {
				figures = append(figures, measure.Takes(after)+nowAside(ref, after, to.audit.Outage), change)
			} else if fell && (ref.Kind != measure.ForkAny || measure.Smaller(after, row.SplittingCore)) {
				falls = append(falls, fmt.Sprintf("%s can %s%s", measure.Units(row.By, after.Size), ref.Effect, change))
			}
			if fell {
				lowers = true
				break // a fall by node is, as a rule, one by organisation too
			}
		}
	}
	text = fmt.Sprintf(". Then it takes %s to halt %s%s, and %s to fork it%s", figures[0], subject, figures[1], figures[2], figures[3])
	if falls != nil {
		text += ". Also, " + strings.Join(falls, ", and ")
	}
	return text, lowers
}
