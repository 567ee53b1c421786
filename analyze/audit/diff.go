package audit

import (
	"context"
	"slices"
	"strings"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/load"
)

// A Diff is what [Compare] found. Its node sets have the numbers of [Align].
type Diff struct {
	Diligence
	Changes []Change
	Moved   quorum.NodeSet // nodes that now belong to another organisation
	// Stopped are the validators that become watchers, and Started the reverse.
	Stopped, Started quorum.NodeSet
	Before, After    Standing
	Rollout          Rollout
	Findings         []Finding // the errors, which are why it should not go ahead, and then warnings
}

// Align gives two networks the same nodes, and so the same node numbers, as
// [load.Align] does.
func Align(before, after *quorum.Network) (_, _ *quorum.Network, err error) {
	return load.Align(before, after)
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
	d.Stopped, d.Started = after.Watchers().Intersect(t.changing), before.Watchers().Intersect(t.changing)
	moves := !t.changing.Empty() || len(d.Changes) > 0
	together(func() { d.Before = was.verdict() }, func() { d.After = is.verdict() })
	together(
		func() { was.measure(&d.Before, wasBy) },
		func() { is.measure(&d.After, isBy) },
		func() {
			if moves {
				d.Rollout = t.rollout(d, isBy)
			}
		},
	)
	if !moves {
		d.Rollout.Standing = d.After
	}
	c := &comparison{t, d}
	for _, check := range checks() {
		if check.both != nil {
			d.Findings = append(d.Findings, check.both(c.auditor())...)
		} else if check.diff != nil {
			d.Findings = append(d.Findings, check.diff(c)...)
		}
	}
	sortFindings(finished(opts.Documents, d.Findings))
	if d.Diligence, err = is.close(); err != nil {
		return nil, err
	}
	return d, nil
}

// A comparison is a change and what is known of it, for the checks to judge.
type comparison struct {
	*transition
	*Diff
}

// auditor has the network after the change, and no report.
func (c *comparison) auditor() *auditor { return &auditor{inquiry: c.after} }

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
