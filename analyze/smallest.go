package analyze

import (
	"context"

	"github.com/quorate/quorate/analyze/internal/encode"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/analyze/internal/search"
	"github.com/quorate/quorate/quorum"
)

// A Result is a smallest set, or what is known of one.
type Result struct {
	Found bool
	// Optimal means that no smaller set exists or, if none was found, that there
	// is none. It is false only when the context ended first.
	Optimal bool
	Size    int // of the set found: its nodes, or its groups
	AtLeast int // no set is smaller

	Nodes  quorum.NodeSet
	Groups []int             // numbers in Options.Groups, if that is set
	Sides  [2]quorum.NodeSet // of a splitting set: A and B, each minimal
}

// SmallestQuorum finds a quorum with the fewest nodes or groups.
func SmallestQuorum(ctx context.Context, net *quorum.Network, opts Options) (Result, error) {
	return Smallest(ctx, net, Quorums, opts)
}

// SmallestBlocking finds the fewest nodes or groups whose loss leaves no quorum,
// knock-on failures included.
func SmallestBlocking(ctx context.Context, net *quorum.Network, opts Options) (Result, error) {
	return Smallest(ctx, net, BlockingSets, opts)
}

// SmallestSplitting finds the fewest nodes or groups that, by lying, can make
// two disjoint sets of honest nodes decide apart.
func SmallestSplitting(ctx context.Context, net *quorum.Network, opts Options) (Result, error) {
	return Smallest(ctx, net, SplittingSets, opts)
}

// Smallest finds a smallest set of the given kind.
func Smallest(ctx context.Context, net *quorum.Network, kind Kind, opts Options) (Result, error) {
	q, err := newQuestion(net, kind, opts)
	if err != nil {
		return Result{}, err
	}
	return q.smallest(ctx)
}

func (q *question) contest(p *problem.Problem) contest {
	c := contest{p, 0, search.Splitting, encode.Splitting}
	switch q.kind {
	case Quorums:
		c.search, c.formula = search.Quorum, encode.Quorum
	case BlockingSets:
		c.search, c.formula = search.Blocking, encode.Blocking
	case SplittingSets:
	}
	if q.kind != SplittingSets {
		c.p = p.Core()
	}
	ids, _ := c.p.Groups()
	c.limit = len(ids)
	return c
}

func (q *question) smallest(ctx context.Context) (Result, error) {
	p := q.problem()
	c := q.contest(p)
	bounds, exact, err := q.run(ctx, c)
	if err != nil {
		return Result{}, err
	}
	if !exact && bounds.Best == nil {
		bounds.Best = q.obvious(c.p)
	}
	r := Result{Optimal: exact, AtLeast: bounds.AtLeast}
	w := bounds.Best
	if w == nil {
		return r, nil
	}
	r.Found, r.Size, r.Nodes = true, len(w.Groups), q.members(w)
	if q.Groups != nil {
		r.Groups = make([]int, len(w.Groups))
		for i, g := range w.Groups {
			r.Groups[i] = int(g)
		}
	}
	if q.kind == BlockingSets {
		return r, q.confirm(r.Nodes, r.Sides)
	}
	faulty := r.Nodes
	if q.kind == Quorums {
		faulty = quorum.NodeSet{}
	}
	r.Sides = q.shrink(p, w, faulty)
	if err = q.confirm(r.Nodes, r.Sides); q.kind == Quorums {
		r.Nodes, r.Sides = r.Sides[0], [2]quorum.NodeSet{}
	}
	return r, err
}
