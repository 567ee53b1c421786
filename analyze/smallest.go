package analyze

import (
	"context"
	"errors"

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

// obvious returns a witness that takes no search, for an early timeout.
func (q *question) obvious(core *problem.Problem) *problem.Witness {
	all := core.Marks(func(int32) bool { return true })
	switch {
	case q.kind == Quorums && core.Len() > 0:
		core.Shrink(all, core.Marks(core.Anchor), nil)
		return core.Witness(all, all, nil)
	case q.kind == BlockingSets && core.Survivors(func(v int32) bool { return core.Group[v] != problem.None }) == nil:
		return core.Witness(all, nil, nil)
	}
	return nil
}

// shrink makes the sides of a witness minimal. The problem has the network's
// numbers.
func (q *question) shrink(p *problem.Problem, w *problem.Witness, faulty quorum.NodeSet) (sides [2]quorum.NodeSet) {
	given := p.Marks(func(v int32) bool { return faulty.Has(int(v)) })
	for i, side := range w.Sides {
		alive := p.Marks(func(v int32) bool { return given[v] })
		for _, v := range side {
			alive[v] = true
		}
		p.Shrink(alive, p.Marks(p.Anchor), given)
		for _, v := range side {
			if alive[v] {
				sides[i].Add(int(v))
			}
		}
		p = p.Untargeted()
	}
	return sides
}

// confirm checks a witness against the definition, on the network itself.
func (q *question) confirm(nodes quorum.NodeSet, sides [2]quorum.NodeSet) error {
	honest := q.honest()
	isSide := func(s, faulty quorum.NodeSet) bool { return s.SubsetOf(honest) && q.net.IsQuorumDespite(s, faulty) }
	ok := q.target < 0 || sides[0].Has(q.target)
	switch q.kind {
	case BlockingSets:
		ok = q.survivors(nodes).Empty()
	case Quorums:
		for v := range sides[0].Minus(nodes).All() {
			ok = ok && q.groupOf(v) == problem.None
		}
		ok = ok && isSide(sides[0], q.Faulty)
	case SplittingSets:
		faulty := nodes.Union(q.Faulty)
		ok = ok && isSide(sides[0], faulty) && isSide(sides[1], faulty) && sides[0].Intersect(sides[1]).Empty()
	}
	if !ok {
		return errors.Join(errors.New("an engine returned a witness that is wrong"), errBug)
	}
	return nil
}

// survivors returns what shows that down is no blocking set: the greatest
// quorum left, or for a direct question the nodes that are up.
func (q *question) survivors(down quorum.NodeSet) quorum.NodeSet {
	if q.Direct {
		if up := q.net.All().Minus(down).Minus(q.Down); q.net.Satisfied(q.target, up) {
			return up.Union(quorum.NewNodeSet(q.target))
		}
		return quorum.NodeSet{}
	}
	left := q.net.GreatestQuorum(q.honest().Minus(down))
	if q.target >= 0 && !left.Has(q.target) {
		return quorum.NodeSet{}
	}
	return left
}
