package checks

import (
	"context"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/lint"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/analyze/internal/rollout"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// A Change is what is known of a change. Package audit documents its facts.
type Change struct {
	network  // after the change
	Findings []finding.Finding

	stages
	Changes                 []measure.Change
	Moved, Stopped, Started quorum.NodeSet
	Absence                 rollout.Absence
	WayOut                  *rollout.WayOut

	old        network
	transition *rollout.Transition
}

// changeChecks lists the checks of a change. Findings of equal severity come in this order.
func changeChecks() []func(*Change) []finding.Finding {
	return []func(*Change) []finding.Finding{
		(*Change).otherNetwork, (*Change).verdict, (*Change).unsafeRollout, (*Change).haltsNow, (*Change).ownHaltsMidway,
		(*Change).reports, (*Change).earlierReports, (*Change).refusedStarts, (*Change).otherTier, (*Change).wayOut,
		(*Change).belowFloors, (*Change).fallingMargins, (*Change).unnamed, (*Change).refused, (*Change).trustedWatchers,
		(*Change).standalone, (*Change).newlyDead, (*Change).newlyStranded, (*Change).newcomers,
	}
}

// Compare surveys the change between two networks with the same node numbers.
func Compare(ctx context.Context, before, after *quorum.Network, opts measure.Options) (*Change, error) {
	is, err := measure.NewInquiry(ctx, after, opts)
	if err != nil {
		return nil, err
	}
	was := is.WithNetwork(before)
	t, err := rollout.New(was, is)
	if err != nil {
		return nil, err
	}
	wasBy, isBy, err := t.Groupings()
	if err != nil {
		return nil, err
	}
	c := &Change{network: network{is}, old: network{was}, transition: t}
	c.Changes, c.Moved = measure.SetChanges(stated(before), stated(after)), moved(wasBy[1], isBy[1], before.Len())
	c.Stopped, c.Started = after.Watchers().Intersect(t.Changing), before.Watchers().Intersect(t.Changing)
	_, down := c.reportedDown()
	c.Absence = t.Absence(down)
	old, best := c.oldAsReported(), c.Absence.Best
	var back stages
	measure.Together(func() { c.stages = c.measure(old, opts.Down, wasBy, isBy) }, func() {
		if !best.Equal(opts.Down) || !best.Equal(old.Opts.Down) {
			back = c.measure(was.While(best), best, wasBy, isBy)
		}
	})
	if back.After.Margins != nil {
		c.Before.Returned, c.Rollout.Returned, c.After.Returned = &back.Before, &back.Rollout.Standing, &back.After
	}
	if c.measurePresent(); c.Absence.WayOut {
		c.WayOut = t.While(c.Absence.Now).WayOut()
	}
	c.Findings = runAll(c, changeChecks())
	finding.Sort(c.Findings)
	return c, nil
}

// stages are the two ends of a change, and the worst of what lies between.
type stages struct {
	Before, After measure.Standing
	Rollout       rollout.Rollout
}

// measure decides each stage. The mixtures and the new state have these nodes down.
func (c *Change) measure(was *measure.Inquiry, down quorum.NodeSet, wasBy, isBy []*quorum.Grouping) (s stages) {
	is, t := c.While(down), c.transition.While(down)
	measure.Together(func() { s.Before = was.Decide() }, func() { s.After = is.Decide() })
	ends := []func(){func() { was.Measure(&s.Before, wasBy) }, func() { is.Measure(&s.After, isBy) }}
	switch {
	case c.onlyTierChanges():
		measure.Together(ends...)
		s.Rollout.Standing = rollout.Worse(&s.Before, &s.After)
	case c.mixes() || t.Regroups(isBy):
		measure.Together(append(ends, func() { s.Rollout = t.Rollout(s.Before.Intersection, s.After.Intersection, isBy) })...)
	default:
		measure.Together(ends...)
		s.Rollout.Standing = s.After
	}
	return s
}

func (c *Change) mixes() bool { return !c.transition.Changing.Empty() || len(c.Changes) > 0 }

// onlyTierChanges reports two configs of a watcher, each with the top tier that it is taken to
// follow. Nobody deploys those tiers, so they do not mix, and the watcher is at one end or the other.
func (c *Change) onlyTierChanges() bool {
	isTier := func(n *quorum.Node) bool { return n.Assumed == quorum.Tier }
	changing := c.transition.Changing
	return !changing.Empty() && changing.SubsetOf(c.Net.Select(isTier).Union(c.old.Net.Select(isTier))) &&
		changing.Intersect(c.voters().Union(c.old.voters())).Empty()
}

// otherTier reports a watcher that comes to need none of the validators that it followed.
func (c *Change) otherTier() []finding.Finding {
	if !c.onlyTierChanges() || c.Self < 0 {
		return nil
	}
	strangers := c.transition.Added().Union(quorum.NewNodeSet(c.Self))
	if set := c.Net.Node(c.Self).QuorumSet; c.Net.MetEntries(set, strangers) < set.Threshold {
		return nil
	}
	message := "after the change, " + c.Net.Label(c.Self) + " needs none of the validators that it followed, so it can fork from them"
	return finding.New(rule.SelfSplit, message, "give a snapshot too, to show whether they are one network").List()
}

// stated leaves out the sets that are only assumed.
func stated(net *quorum.Network) *quorum.Network {
	return measure.Edited(net, net.All().Minus(net.Select(measure.IsKnown)), func(_ int, n *quorum.Node) { n.QuorumSet = nil })
}

// moved ignores an organisation that is only renamed.
func moved(before, after *quorum.Grouping, n int) (nodes quorum.NodeSet) {
	for v := range n {
		was, is := before.Group(before.Of(v)), after.Group(after.Of(v))
		if !strings.EqualFold(was.ID, is.ID) && !slices.Equal(was.Nodes, is.Nodes) {
			nodes.Add(v)
		}
	}
	return nodes
}

// earlierReports are the alarms of the old state that the new one says nothing of.
func (c *Change) earlierReports() []finding.Finding {
	answered := c.Net.Select(func(n *quorum.Node) bool { return n.Report != nil })
	return network{c.WithNetwork(measure.Edited(c.old.Net, answered, func(_ int, n *quorum.Node) { n.Report = nil }))}.reports()
}

func (c *Change) refusedStarts() []finding.Finding { return lint.Refusals(c.Net.Nodes()) }

// newlyDead names the validators that a change comes to trust in vain.
func (c *Change) newlyDead() []finding.Finding {
	var trusted quorum.NodeSet
	for _, change := range c.Changes {
		trusted = trusted.Union(change.Trusted)
	}
	lost := trusted.Intersect(c.NotValidating().Union(c.absent())).Minus(c.selves())
	if lost.Empty() {
		return nil
	}
	message := "the change comes to trust validators that are absent or not validating: " + prose.Brief(c.Net, lost, 6)
	return finding.New(rule.DeadValidator, message, "wait until they validate; --live counts those that are reported down").List()
}

// refused reports a new config with which the node would not start. That is only
// a warning if the old config had the same faults, since the node runs somehow.
func (c *Change) refused() []finding.Finding {
	docs := c.Opts.Documents
	if len(docs) == 0 || corecfg.Of(docs[len(docs)-1]) == nil {
		return nil
	}
	doc, had := docs[len(docs)-1], map[lint.Fault]bool{}
	for _, old := range slices.Backward(docs[:len(docs)-1]) {
		if corecfg.Of(old) != nil && slices.Contains(old.Selves(), doc.Self) {
			had = lint.Faults(old)
			break
		}
	}
	faults := slices.DeleteFunc(lint.Errors(doc), func(f finding.Finding) bool { return f.Rule == rule.OwnChain })
	if len(faults) == 0 {
		return nil
	}
	fault, severity, which := faults[0], rule.Warning, "this config, nor with the old one"
	if i := slices.IndexFunc(faults, func(f finding.Finding) bool { return !had[lint.FaultOf(f)] }); i >= 0 {
		fault, severity, which = faults[i], rule.Error, "this config"
	}
	found := finding.New(rule.ConfigRefused, "stellar-core would not start with "+which+": "+fault.Message.Before,
		"list every fault with 'quorate lint'")
	return found.Citing(fault.Message.Line, fault.Message.After).At(fault.File, fault.Line).As(severity).List()
}

// newlyStranded names the bystanders that stay, but can no longer decide.
func (c *Change) newlyStranded() []finding.Finding {
	var nodes quorum.NodeSet
	for _, down := range []quorum.NodeSet{c.Opts.Down, c.Absence.Now} {
		if left := c.While(down).Running(false); !left.Empty() {
			nodes = nodes.Union(c.old.While(down).Running(false).Minus(left))
		}
	}
	nodes = nodes.Intersect(c.voters())
	if nodes.Remove(c.Self); nodes.Empty() {
		return nil
	}
	message := "the change leaves " + prose.Count(nodes.Len(), "node") + " without a quorum: " + prose.Brief(c.Net, nodes, 4)
	return finding.New(rule.Stranded, message, "have their operators change their quorum sets first").List()
}
