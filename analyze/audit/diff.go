package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// A Diff is what [Compare] found. Its node sets have the numbers of [Align].
type Diff struct {
	Diligence
	Changes       []Change
	Moved         quorum.NodeSet // nodes that now belong to another organisation
	Before, After Standing
	Rollout       Rollout
	Findings      []Finding // the errors, which are why it should not go ahead, and then warnings
}

// Align gives two networks the same nodes, and so the same node numbers. A node
// that one of them lacks is unknown in it, and each borrows the names and
// organisations that only the other has.
func Align(before, after *quorum.Network) (_, _ *quorum.Network, err error) {
	fill := func(net, other *quorum.Network) (*quorum.Network, error) {
		nodes := net.Nodes()
		for _, o := range other.Nodes() {
			v, ok := net.Index(o.ID)
			if !ok {
				o.QuorumSet, o.Assumed, o.Status = nil, quorum.Offline, quorum.Unreported
				nodes = append(nodes, o)
				continue
			}
			n := &nodes[v]
			if n.OrganizationID == "" && (n.HomeDomain == "" || strings.EqualFold(n.HomeDomain, o.HomeDomain)) {
				n.OrganizationID, n.OrganizationName, n.HomeDomain = o.OrganizationID, cmp.Or(n.OrganizationName, o.OrganizationName), o.HomeDomain
			}
			n.Name, n.Country, n.ISP = cmp.Or(n.Name, o.Name), cmp.Or(n.Country, o.Country), cmp.Or(n.ISP, o.ISP)
		}
		return quorum.New(nodes)
	}
	b, err := fill(before, after)
	if err != nil {
		return nil, nil, err
	}
	a, err := fill(after, before)
	return b, a, err
}

// Compare says what a change does, and whether it is safe in whatever order its
// nodes switch. The node sets of opts have the numbers of [Align]. As with [Run],
// a result that is not Settled is no pass.
func Compare(ctx context.Context, before, after *quorum.Network, opts Options) (*Diff, error) {
	before, after, err := Align(before, after)
	if err != nil {
		return nil, err
	}
	is, err := newInquiry(ctx, after, opts)
	if err != nil {
		return nil, err
	}
	was := is.on(before)
	wasBy, err := was.groupings()
	if err != nil {
		return nil, err
	}
	isBy, err := is.groupings()
	if err != nil {
		return nil, err
	}
	t, err := newTransition(was, is)
	if err != nil {
		return nil, err
	}
	d := &Diff{Changes: statedChanges(before, after), Moved: moved(wasBy[1], isBy[1], before.Len())}
	together(func() { d.Before = was.verdict() }, func() { d.After = is.verdict() })
	together(
		func() { was.measure(&d.Before, wasBy) },
		func() { is.measure(&d.After, isBy) },
		func() {
			if !t.changing.Empty() {
				d.Rollout = t.rollout(d, isBy)
			}
		},
	)
	if t.changing.Empty() {
		d.Rollout.Standing = d.After
	}
	d.Findings = slices.Concat(t.verdictFindings(d), t.marginFindings(d), (&auditor{inquiry: is}).cautions(d.Changes))
	if d.Diligence, err = is.close(); err != nil {
		return nil, err
	}
	return d, nil
}

// statedChanges leaves out the sets that are only assumed.
func statedChanges(before, after *quorum.Network) []Change {
	stated := func(net *quorum.Network) *quorum.Network {
		return edited(net, net.All().Minus(net.Select(isKnown)), func(_ int, n *quorum.Node) { n.QuorumSet = nil })
	}
	return setChanges(stated(before), stated(after))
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

// cautions are the warnings about the network after a change.
func (a *auditor) cautions(changes []Change) []Finding {
	var trusted quorum.NodeSet
	for _, c := range changes {
		trusted = trusted.Union(c.Trusted)
	}
	lost := trusted.Intersect(a.notValidating().Union(a.absent())).Minus(a.selves())
	if lost.Empty() || !a.hasSnapshot() {
		return a.unnamed()
	}
	return append(a.unnamed(), finding("dead-validator", Warning,
		"the change comes to trust validators that are absent or not validating: "+brief(a.net, lost, 6),
		"wait until they validate; --live counts those that are reported down")...)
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
	return nil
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
