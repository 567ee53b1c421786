package analyze

import (
	"context"

	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/partition"
	"github.com/quorate/quorate/quorum"
)

// History finds the fewest archives, or groups, whose loss leaves some quorum
// with no archive. That quorum could go on closing ledgers that nobody records.
// It is the result's first side, and Nodes are its members among the publishers.
//
// Publishers with one URL have one archive. Groups that share an archive count as
// one, which the lowest of them stands for in Groups.
func History(ctx context.Context, net *quorum.Network, archives quorum.NodeSet, opts Options) (Result, error) {
	q, err := newQuestion(net, Quorums, opts)
	if err != nil {
		return Result{}, err
	}
	byURL, _ := net.GroupBy("archive") // a built-in attribute cannot fail
	group, sharing := q.group, partition.New[int](net.Len())
	for v := range archives.All() {
		sharing.Add(int(group(v)), 1+byURL.Of(v))
	}
	q.group = func(v int) int32 {
		if !archives.Has(v) {
			return problem.None
		}
		return int32(sharing.Class(int(group(v))))
	}
	r, err := q.smallest(ctx)
	r.Sides[0], r.Nodes = r.Nodes, r.Nodes.Intersect(archives)
	return r, err
}
