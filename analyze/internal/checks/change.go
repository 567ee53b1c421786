package checks

import (
	"context"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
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

	Changes                 []measure.Change
	Moved, Stopped, Started quorum.NodeSet
	Before, After           measure.Standing
	Rollout                 rollout.Rollout

	old        network
	transition *rollout.Transition
}

// changeChecks lists the checks of a change. Findings of equal severity come in this order.
func changeChecks() []func(*Change) []finding.Finding {
	return []func(*Change) []finding.Finding{
		(*Change).otherNetwork, (*Change).verdict, (*Change).unsafeRollout, (*Change).reports, (*Change).earlierReports,
		(*Change).refusedStarts,
		(*Change).belowFloors, (*Change).fallingMargins, (*Change).unnamed, (*Change).refused, (*Change).trustedWatchers,
		(*Change).standalone, (*Change).newlyDead, (*Change).newlyStranded,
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
	measure.Together(func() { c.Before = was.Decide() }, func() { c.After = is.Decide() })
	ends := []func(){func() { was.Measure(&c.Before, wasBy) }, func() { is.Measure(&c.After, isBy) }}
	if t.Changing.Empty() && len(c.Changes) == 0 && !t.Regroups(isBy) {
		measure.Together(ends...)
		c.Rollout.Standing = c.After
	} else {
		measure.Together(append(ends, func() { c.Rollout = t.Rollout(c.Before.Intersection, c.After.Intersection, isBy) })...)
	}
	c.Findings = runAll(c, changeChecks())
	finding.Sort(c.Findings)
	return c, nil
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
	lost := trusted.Intersect(c.notValidating().Union(c.absent())).Minus(c.selves())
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
	left := c.Running(false)
	nodes := c.old.Running(false).Minus(left).Intersect(c.Net.Select(measure.IsKnown)).Minus(c.Net.Watchers())
	nodes.Remove(c.Self)
	if nodes.Empty() || left.Empty() {
		return nil
	}
	message := "the change leaves " + prose.Count(nodes.Len(), "node") + " without a quorum: " + prose.Brief(c.Net, nodes, 4)
	return finding.New(rule.Stranded, message, "have their operators change their quorum sets first").List()
}

func (c *Change) verdict() []finding.Finding {
	switch {
	case c.After.Verdict == analyze.Split:
		const fix = "do not deploy it; 'quorate audit' suggests a repair"
		return finding.New(rule.Split, "after the change, two quorums share no honest node", fix).List()
	case c.After.Verdict == analyze.NoQuorum:
		const fix = "do not deploy it; 'quorate audit' says what is missing"
		return finding.New(rule.NoQuorum, "after the change, there is no quorum", fix).List()
	case c.unsafeRollout() != nil:
		return nil
	}
	return append(c.noOwnQuorum("cannot reach consensus after the change"), c.ownSplit(&c.After, "after the change, ")...)
}

func (c *Change) unsafeRollout() []finding.Finding {
	const atOnce = "switch all the nodes at once"
	fix := smallerSteps
	if len(c.Rollout.Order) > 0 {
		fix = "switch in the order shown"
	}
	switch {
	case c.After.Verdict == analyze.Split || c.After.Verdict == analyze.NoQuorum:
	case c.Before.Verdict == analyze.Split:
		return finding.New(rule.RolloutSplit, "the network is split before the change, and can fork until enough of it is made", atOnce).List()
	case c.Rollout.Verdict == analyze.Split:
		return finding.New(rule.RolloutSplit, "a mixture of old and new configs is split", fix).List()
	case c.Before.Verdict == analyze.NoQuorum:
		return finding.New(rule.RolloutNoQuorum, "there is no quorum before the change, nor until enough of it is made", atOnce).List()
	case c.Rollout.Verdict == analyze.NoQuorum:
		return finding.New(rule.RolloutNoQuorum, "a mixture of old and new configs has no quorum", fix).List()
	}
	return nil
}
