package audit

import (
	"context"

	"github.com/quorate/quorate/analyze/internal/checks"
	"github.com/quorate/quorate/analyze/internal/rollout"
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
	WayOut           *WayOut   // nil unless the network is halted now, and the change ends that
	Findings         []Finding // the errors, which are why it should not go ahead, and then warnings

	absence rollout.Absence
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
	c, err := checks.Compare(ctx, before, after, opts.internal())
	if err != nil {
		return nil, err
	}
	tally, err := c.Close()
	if err != nil {
		return nil, err
	}
	r := &c.Rollout
	return &Diff{
		Diligence: Diligence(tally), Changes: each(c.Changes, publishChange), Moved: c.Moved, Stopped: c.Stopped, Started: c.Started,
		Before: *publishStanding(&c.Before), After: *publishStanding(&c.After), Findings: publish(opts.Documents, c.Findings),
		Rollout: Rollout{*publishStanding(&r.Standing), r.Switched, r.Order, r.NoOrder}, WayOut: (*WayOut)(c.WayOut), absence: c.Absence,
	}, nil
}

// A Floor is how low margins may go on the way through a change: the lesser of their values
// at its two ends or, for a kind of margin that the options give a least value, that value.
// The running nodes must keep their quorum, and the absent ones must not split the network
// by returning. The way out of a halt is held to no margin but those that the options give.
type Floor struct{ floor rollout.Floor }

// Floor returns the floor of a change that was compared under opts.
func (d *Diff) Floor(opts Options) *Floor {
	return &Floor{*rollout.NewFloor(d.Before.internal(), d.After.internal(), d.absence, opts.internal())}
}

// Kept reports whether a standing, such as a rollout's, intersects and is proved to be
// nowhere below the floor.
func (f *Floor) Kept(s *Standing) bool { return f.floor.Kept(s.internal()) }

// Allows reports whether every mixture of two networks with the same nodes keeps the floor.
// It is much quicker than [Compare], and fails if the context ends first.
func (f *Floor) Allows(ctx context.Context, before, after *quorum.Network) (bool, error) {
	return f.floor.Allows(ctx, before, after)
}
