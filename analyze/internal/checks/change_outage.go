package checks

import (
	"fmt"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

const (
	waitOrChange       = "wait until they are back, or change to sets that the running nodes satisfy"
	waitOrSmallerSteps = "wait until they are back, or " + smallerSteps
)

// reportedDown returns the nodes that are down in the old state and in the new. Where the
// new one does not say, the old report stands. What one node does not hear is its own alarm.
func (c *Change) reportedDown() (before, after quorum.NodeSet) {
	before = c.old.NotValidating()
	silent := c.Net.Select(func(n *quorum.Node) bool { return n.Status == quorum.Unreported })
	after = c.NotValidating().Union(before.Intersect(silent))
	up := c.presumedUp().Union(c.unheard()).Union(c.old.unheard())
	return before.Minus(up), after.Minus(up)
}

// oldAsReported is the old state under its own report of who is down, as an audit has it.
func (c *Change) oldAsReported() *measure.Inquiry {
	if !c.Opts.Live {
		return c.old.Inquiry
	}
	assumed := c.Opts.Down.Minus(c.NotValidating()).Minus(c.old.NotValidating())
	return c.old.While(assumed).WithDown(c.old.NotValidating())
}

// measurePresent finds the halt margins without the nodes that are reported down, unless none of them counts.
func (c *Change) measurePresent() {
	if c.Opts.Live {
		return
	}
	wasDown, isDown := c.reportedDown()
	old := c.old
	wasFelt, isFelt := old.felt(wasDown), isDown.Intersect(c.transition.Needed()).Minus(c.Opts.Down)
	if wasFelt.Empty() && isFelt.Empty() {
		return
	}
	was, is := old.WithDown(wasDown), c.WithDown(isDown)
	measure.Together(
		func() { c.Before.Present = was.Outage(wasFelt, was.Blocking) },
		func() { c.After.Present = is.Outage(isFelt, is.Blocking) },
	)
	if c.Rollout.Present = c.After.Present; c.mixes() {
		during := *is
		if c.old.Self < 0 {
			during.Self = -1
		}
		c.Rollout.Present = during.Outage(isFelt, c.transition.While(c.Absence.Now).Blocking)
	}
}

// absentNow names the nodes whose absence the change has to get by with.
func (c *Change) absentNow() string {
	down := c.Absence.Now.Intersect(c.transition.Needed())
	if down.Len() == 1 {
		return prose.Labels(c.Net, down, 6) + " is down"
	}
	return prose.Labels(c.Net, down, 6) + " are down"
}

// have names some nodes, with the verb.
func (c *Change) have(nodes quorum.NodeSet) string {
	if nodes.Len() == 1 {
		return prose.Labels(c.Net, nodes, 1) + " has"
	}
	return prose.Labels(c.Net, nodes, 8) + " have"
}

// haltsNow reports a change that leaves the running nodes without a quorum, at its end or on the way.
func (c *Change) haltsNow() []finding.Finding {
	now := network{c.While(c.Absence.Now)}
	if c.Absence.Now.Equal(c.Opts.Down) || !c.Runs(false) {
		return nil // the verdict says it
	}
	if !now.Runs(false) {
		return finding.New(rule.HaltedNow, c.whyHalted(), waitOrChange).List()
	}
	t := c.transition.While(c.Absence.Now)
	if switched, halts := t.Halts(false); halts && c.Absence.Runs && c.Rollout.Verdict != analyze.NoQuorum {
		message := fmt.Sprintf("while %s, there is no quorum once only %s switched", c.absentNow(), c.have(switched))
		return finding.New(rule.RolloutNoQuorum, message, waitOrSmallerSteps).List()
	}
	if c.Self >= 0 && c.Runs(true) && !now.Runs(true) {
		return now.noOwnQuorum("cannot reach consensus after the change, while " + c.absentNow())
	}
	return nil
}

// whyHalted tells a halt that the change causes from one that comes with it, or that it does not end.
func (c *Change) whyHalted() string {
	const halted = "no quorum is left among the nodes that are validating now"
	wasDown, isDown := c.reportedDown()
	stopped := c.old.felt(isDown.Minus(wasDown))
	switch {
	case c.Absence.Runs:
		switched, _ := c.transition.While(c.Absence.Now).Halts(false)
		return fmt.Sprintf("the change halts the network: while %s, the new sets have no quorum, and it is lost once %s switched",
			c.absentNow(), c.have(switched))
	case !stopped.Empty() && c.old.WithDown(wasDown).Runs(false):
		return halted + ", since " + prose.Labels(c.Net, stopped, 6) + " stopped"
	}
	return halted + ", before or after the change: " + c.absentNow()
}

// ownHaltsMidway reports an own node that has a quorum now at both ends, and none in some mixture.
func (c *Change) ownHaltsMidway() []finding.Finding {
	if c.Absence.Now.Equal(c.Absence.Best) || !c.Absence.OwnRuns || !c.While(c.Absence.Now).Runs(true) {
		return nil
	}
	t := c.transition.While(c.Absence.Now)
	_, allHalt := t.Halts(false)
	_, halts := t.Halts(true)
	if allHalt || !halts {
		return nil
	}
	message := fmt.Sprintf("while %s, %s cannot reach consensus in some mixture of old and new configs",
		c.absentNow(), c.Net.Label(c.Self))
	return finding.New(rule.RolloutNoQuorum, message, waitOrSmallerSteps).List()
}

// wayOut says when ledgers close again.
func (c *Change) wayOut() []finding.Finding {
	w := c.WayOut
	if w == nil {
		return nil
	}
	who := c.have(w.Of)
	if w.Any < w.Of.Len() {
		who = fmt.Sprintf("any %d of %s", w.Any, who)
	}
	message := "the network is halted now, and a quorum returns once " + who + " switched"
	if n := w.Few.Len(); n > 0 && n < w.Any {
		message += fmt.Sprintf(". The right %d are enough, such as %s", n, prose.Labels(c.Net, w.Few, 12))
	}
	return finding.New(rule.WayOut, message, "have the absent nodes switch too before they come back").List()
}
