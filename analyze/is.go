package analyze

import (
	"context"

	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/quorum"
)

// An Explanation says whether a given set is of some kind, and why.
type Explanation struct {
	Holds bool

	// Unsatisfied are the members that keep a set from being a quorum.
	Unsatisfied quorum.NodeSet
	// Cascade is the knock-on failures of a would-be blocking set, wave by wave.
	Cascade []quorum.NodeSet
	// Quorums are the evidence: the greatest quorum within a set that is none,
	// the greatest that a set fails to block, or the two sides of a split.
	Quorums []quorum.NodeSet
	// Lying are the members of a splitting set that lie in that split.
	Lying quorum.NodeSet
}

// Is tests a set of nodes against the definition of a kind. It does not ask
// that the set be minimal. With Options.Groups other than single nodes, a set is
// splitting if it contains a splitting set.
func Is(ctx context.Context, net *quorum.Network, kind Kind, set quorum.NodeSet, opts Options) (Explanation, error) {
	grouped := opts.Groups != nil && opts.Groups.By() != "node"
	if opts.Groups, opts.SetsOnly = nil, true; kind == SplittingSets {
		if grouped {
			return containsSplit(ctx, net, set, opts)
		}
		opts.Faulty, opts.Down = opts.Faulty.Union(set), opts.Down.Minus(set)
		r, err := Check(ctx, net, opts)
		if err == nil && r.Verdict == Undecided {
			err = ctx.Err()
		}
		if r.Verdict != Split {
			return Explanation{}, err
		}
		return Explanation{Holds: true, Quorums: r.Quorums[:], Lying: set}, err
	}
	q, err := newQuestion(net, kind, opts)
	if err != nil {
		return Explanation{}, err
	}
	net = q.net
	var e Explanation
	var evidence quorum.NodeSet
	if kind == BlockingSets {
		evidence = q.survivors(set)
		if e.Holds = evidence.Empty(); q.Direct {
			return e, nil
		}
		e.Cascade = net.Cascade(set.Union(q.Down))
	} else {
		members, honest := set.Minus(q.Faulty), q.honest()
		support := members.Intersect(honest).Union(q.Faulty)
		for v := range members.All() {
			if !honest.Has(v) || !net.Satisfied(v, support) {
				e.Unsatisfied.Add(v)
			}
		}
		e.Holds = e.Unsatisfied.Empty() && net.IsQuorumDespite(members, q.Faulty) && (q.target < 0 || set.Has(q.target))
		if !e.Holds {
			evidence = net.GreatestQuorumDespite(members.Intersect(honest), q.Faulty)
		}
	}
	if !evidence.Empty() {
		e.Quorums = []quorum.NodeSet{evidence}
	}
	return e, nil
}

// containsSplit asks for a splitting set when only one group can fail: the set.
func containsSplit(ctx context.Context, net *quorum.Network, set quorum.NodeSet, opts Options) (Explanation, error) {
	q, err := newQuestion(net, SplittingSets, opts)
	if err != nil {
		return Explanation{}, err
	}
	q.Progress, q.group = nil, func(v int) int32 {
		if set.Has(v) {
			return 0
		}
		return problem.None
	}
	r, err := q.smallest(ctx)
	if err == nil && !r.Found && !r.Optimal {
		err = ctx.Err()
	}
	if err != nil || !r.Found {
		return Explanation{}, err
	}
	return Explanation{Holds: true, Quorums: r.Sides[:], Lying: q.neededLiars(r.Nodes, r.Sides)}, nil
}
