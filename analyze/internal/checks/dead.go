package checks

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// listsNetwork reports whether the input claims to list the network, so that a
// key that it lacks means something.
func (n network) listsNetwork() bool {
	return len(n.Opts.Documents) == 0 || slices.ContainsFunc(n.Opts.Documents, func(d *format.Document) bool {
		return slices.ContainsFunc(d.Nodes, func(n quorum.Node) bool { return n.QuorumSet != nil && !slices.Contains(d.Selves(), n.ID) })
	})
}

// absent returns the keys of which a snapshot gives neither set nor health.
func (n network) absent() quorum.NodeSet {
	if !n.listsNetwork() {
		return quorum.NodeSet{}
	}
	return n.Net.Select(func(n *quorum.Node) bool { return !measure.IsKnown(n) && n.Status == quorum.Unreported })
}

// felt returns those of some nodes that the core or the own node could have used.
func (n network) felt(down quorum.NodeSet) quorum.NodeSet {
	needed := n.Core
	if n.Self >= 0 {
		needed = needed.Union(n.Net.Trusted(quorum.NewNodeSet(n.Self)))
	}
	return down.Intersect(needed).Intersect(n.Running(false))
}

// findOutage returns nil unless nodes that count are reported down.
func (n network) findOutage() *measure.Outage {
	down := n.NotValidating().Minus(n.presumedUp())
	felt := n.felt(down)
	if felt.Empty() {
		return nil
	}
	now := n.WithDown(down)
	o := now.Outage(felt, now.Blocking)
	o.Unheard = n.unheard().Intersect(felt)
	return o
}

// haltedNow leaves out what one node does not hear, which is its own alarm and not the network's state.
func (s *Survey) haltedNow() []finding.Finding {
	if s.Outage == nil || s.Outage.Felt.SubsetOf(s.Outage.Unheard) {
		return nil
	}
	now := network{s.WithDown(s.Outage.Down.Minus(s.Outage.Unheard))}
	if now.Running(false).Empty() {
		fix := "bring back some of " + prose.Labels(s.Net, s.Outage.Felt.Minus(s.Outage.Unheard), 6)
		return finding.New(rule.HaltedNow, "no quorum is left among the nodes that are validating now", fix).List()
	}
	if s.Self >= 0 && s.Running(true).Has(s.Self) {
		return now.noOwnQuorum("cannot reach consensus now")
	}
	return nil
}

// deadKeys are the keys that help no quorum now.
type deadKeys struct {
	all         quorum.NodeSet // absent or not validating
	unheard     quorum.NodeSet // not among all, since only one node's report misses them
	own, inCore quorum.NodeSet // those of all that the own node and the core trust
	core        quorum.NodeSet // the core nodes whose trust counts
}

func (n network) deadKeys() (d deadKeys) {
	selves := n.selves()
	d.unheard = n.unheard().Minus(selves)
	d.all = n.NotValidating().Minus(n.presumedUp()).Union(n.absent().Minus(selves)).Minus(d.unheard)
	d.core = n.Core.Minus(selves).Minus(d.all).Intersect(n.Net.Select(measure.IsKnown))
	d.inCore = n.Net.ListedBy(d.core).Intersect(d.all)
	if n.Self >= 0 && n.otherNetwork() == nil {
		d.own = n.Net.ListedBy(selves).Intersect(d.all)
	}
	return d
}

// Dead returns the keys that the own node or the core trusts in vain.
func (s *Survey) Dead() quorum.NodeSet {
	d := s.deadKeys()
	return d.unheard.Union(d.own).Union(d.inCore)
}

func (s *Survey) deadValidators() (found []finding.Finding) {
	d := s.deadKeys()
	if !d.unheard.Empty() {
		message := fmt.Sprintf("a node's report says that it does not hear %s: %s",
			prose.Count(d.unheard.Len(), "validator"), prose.Labels(s.Net, d.unheard, 10))
		found = append(found, finding.New(rule.DeadValidator, message,
			"check that node's connections, and ask a snapshot of the network whether they run, before changing any quorum set"))
	}
	if !d.own.Empty() {
		found = append(found, s.trustedInVain(s.selves(), d.own, d.all, true))
	}
	if !d.inCore.Empty() {
		found = append(found, s.trustedInVain(d.core.Union(s.selves().Intersect(s.Core)), d.inCore, d.all, false))
	}
	return found
}

// trustedInVain reports the dead keys, lost, that the own nodes or the core's hold in their sets.
func (s *Survey) trustedInVain(holders, lost, dead quorum.NodeSet, own bool) finding.Finding {
	absent, who, verb, state := s.absent(), "the core", "are", "not validating"
	if own {
		who = s.Net.Label(s.Self)
	}
	if lost.Len() == 1 {
		verb = "is"
	}
	if lost.SubsetOf(absent) {
		state = "absent from the snapshot"
	} else if n := lost.Intersect(absent).Len(); n > 0 {
		state += fmt.Sprintf(" (%d absent from the snapshot)", n)
	}
	message := fmt.Sprintf("%d of the %d keys that %s trusts %s %s: %s",
		lost.Len(), s.Net.ListedBy(holders).Len(), who, verb, state, prose.Labels(s.Net, lost, 10))
	found := finding.New(rule.DeadValidator, message,
		"ask their operators: a key may be newer than the snapshot, or back soon. Otherwise this needs other validators in their place")
	if own && lost.SubsetOf(s.ownOrganization()) {
		found.Fix = "start or bring back what is missing, since it is of the node's own organisation"
	}
	if own && s.ownConfig() != nil {
		found.Faults = lost.Len()
		return s.atOwnEntry(found, lost).MendedBy(func() []finding.Candidate { return s.known.For(s.ownConfig()).ReplaceDead(s.Net, lost) })
	}
	others, keep := lost, ""
	if kin := lost.Intersect(s.ownOrganization()); own && !kin.Empty() {
		others, keep = lost.Minus(kin), "keep "+prose.Labels(s.Net, kin, 6)+", of the node's own organisation. As for the others, "
	}
	if !s.trial && !others.Empty() && (len(s.Opts.Documents) == 0 || slices.ContainsFunc(s.Opts.Documents, edits.IsSnapshot)) {
		found.Fix = keep + s.marginWithout(who, holders, others, dead.Minus(absent), own)
	}
	return found
}

// ownOrganization is empty unless the own nodes are all of one.
func (n network) ownOrganization() quorum.NodeSet {
	orgs := n.Net.Organizations()
	if own := orgs.Touched(n.selves()); len(own) == 1 {
		return quorum.NewNodeSet(orgs.Group(own[0]).Nodes...)
	}
	return quorum.NodeSet{}
}

// marginWithout says what dropping some keys from the holders' sets would leave.
func (s *Survey) marginWithout(who string, holders, lost, down quorum.NodeSet, own bool) string {
	sets := map[*quorum.Set]*quorum.Set{}
	after := s.WithNetwork(measure.Edited(s.Net, holders, func(_ int, n *quorum.Node) {
		if sets[n.QuorumSet] == nil {
			sets[n.QuorumSet] = edits.Pruned(n.QuorumSet, nil, s.Net.IDs(lost), 0)
		}
		n.QuorumSet = sets[n.QuorumSet]
	}))
	them, left := "them", after.WithDown(down)
	if lost.Len() == 1 {
		them = "it"
	}
	if own && (after.Self < 0 || !left.Running(true).Has(s.Self)) || left.Running(false).Empty() {
		return fmt.Sprintf("replace %s: without %[1]s, %s would have no quorum", them, who)
	}
	for was, is := range sets {
		if corecfg.Accepts(was) && !corecfg.Accepts(is) {
			return fmt.Sprintf("replace %s: without %[1]s, stellar-core would refuse the set", them)
		}
	}
	var now, halt, fork measure.Witness
	measure.Together(
		func() { now = s.WithDown(down).Blocking(nil, own) },
		func() { halt = left.Blocking(nil, own) },
		func() { fork = after.Fork(nil, own, true) },
	)
	if measure.Below(fork, 1) && s.Verdict != analyze.Split {
		return fmt.Sprintf("replace %s: merely dropping %[1]s would split the network", them)
	}
	figure := measure.Figure(now)
	if !now.Optimal {
		figure = "at least " + figure
	}
	effect := fmt.Sprintf("without %s it takes %s to halt %s (now %s) and %s to fork it",
		them, measure.Takes(halt), who, figure, measure.Takes(fork))
	best := s.Margins[0]
	if own {
		best = s.Own[0]
	}
	// An outage ends, and a margin that was given up for it does not come back.
	if measure.Smaller(after.Blocking(nil, own), best.Blocking) || measure.Smaller(fork, best.SplittingCore) {
		return fmt.Sprintf("replace or drop %s only if this lasts, since dropping lowers a margin for good, which 'quorate diff' fails; %s",
			them, effect)
	}
	return "replace or drop " + them + "; " + effect
}
