package analyze

import (
	"context"

	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/quorum"
)

// History finds the fewest of the given archive publishers, or their groups,
// whose loss leaves some quorum with no archive. That quorum could go on closing
// ledgers that nobody records. It is the result's first side.
func History(ctx context.Context, net *quorum.Network, archives quorum.NodeSet, opts Options) (Result, error) {
	q, err := newQuestion(net, Quorums, opts)
	if err != nil {
		return Result{}, err
	}
	group := q.group
	q.group = func(v int) int32 {
		if !archives.Has(v) {
			return problem.None
		}
		return group(v)
	}
	r, err := q.smallest(ctx)
	r.Sides[0], r.Nodes = r.Nodes, r.Nodes.Intersect(archives)
	return r, err
}
