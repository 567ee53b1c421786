package analyze

import (
	"context"

	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/quorum"
)

// Recovery finds the fewest of the absent nodes, or their groups, whose return makes a
// quorum: one with Options.Node in it, if that is set. Those of Options.Down stay away.
// The quorum is the result's first side, and Nodes are its absent members.
func Recovery(ctx context.Context, net *quorum.Network, absent quorum.NodeSet, opts Options) (Result, error) {
	q, err := newQuestion(net, Quorums, opts)
	if err != nil {
		return Result{}, err
	}
	group := q.group
	q.group = func(v int) int32 {
		if !absent.Has(v) {
			return problem.None
		}
		return group(v)
	}
	r, err := q.smallest(ctx)
	r.Sides[0], r.Nodes = r.Nodes, r.Nodes.Intersect(absent)
	return r, err
}
