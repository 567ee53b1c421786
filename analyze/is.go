package analyze

import (
	"context"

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
}

// Is tests a set of nodes against the definition of a kind. It does not ask
// that the set be minimal, and ignores Options.Groups.
func Is(ctx context.Context, net *quorum.Network, kind Kind, set quorum.NodeSet, opts Options) (Explanation, error) {
	opts.Groups = nil
	if kind == SplittingSets {
		opts.Faulty, opts.Down = opts.Faulty.Union(set), opts.Down.Minus(set)
		r, err := Check(ctx, net, opts)
		if err == nil && r.Verdict == Undecided {
			err = ctx.Err()
		}
		if r.Verdict != Split {
			return Explanation{}, err
		}
		return Explanation{Holds: true, Quorums: r.Quorums[:]}, err
	}
	q, err := newQuestion(net, kind, opts)
	if err != nil {
		return Explanation{}, err
	}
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
