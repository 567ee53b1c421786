package analyze

import (
	"context"
	"crypto/sha256"
	"errors"
	"slices"

	"github.com/quorate/quorate/analyze/internal/encode"
	"github.com/quorate/quorate/analyze/internal/memo"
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

	Nodes  quorum.NodeSet    // of a splitting set by group: those that lie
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
// two disjoint sets of honest nodes decide apart. Groups only need to contain the
// liars: whoever controls one may leave some of its nodes honest.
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
	c := contest{p, 0, headStart, search.Splitting, encode.Splitting}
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

// runOnce is run, unless the context remembers the same contest. The engines see only the prepared
// problem and are deterministic, so that is the witness that they would find again.
func (q *question) runOnce(ctx context.Context, c contest) (bounds problem.Bounds, exact bool, err error) {
	if q.Progress != nil {
		return q.run(ctx, c)
	}
	type key struct {
		kind      Kind
		engine    Engine
		headStart int64
		problem   [sha256.Size]byte
	}
	type outcome struct {
		bounds  problem.Bounds
		exact   bool
		decider Engine
		err     error
	}
	o := memo.Do(ctx, func() key { return key{q.kind, q.Engine, c.headStart, c.p.Hash()} }, func() (o outcome, final bool) {
		o.bounds, o.exact, o.err = q.run(ctx, c)
		o.decider = q.decider
		return o, o.exact && o.err == nil
	})
	q.decider = o.decider
	return o.bounds, o.exact, o.err
}

func (q *question) smallest(ctx context.Context) (Result, error) {
	p := q.problem()
	c := q.contest(p)
	bounds, exact, err := q.runOnce(ctx, c)
	if err != nil {
		return Result{}, err
	}
	if !exact && bounds.Best == nil {
		bounds.Best = q.obvious(c.p)
	}
	r := Result{Optimal: exact, AtLeast: bounds.AtLeast}
	if bounds.Best == nil {
		return r, nil
	}
	if r.Nodes, r.Sides, err = q.unfold(p, bounds.Best, exact); err != nil {
		return Result{}, err
	}
	// A witness from before a timeout may have shrunk, so it is counted again.
	groups := q.groupsOf(r.Nodes)
	if r.Found, r.Size = true, len(groups); q.Groups != nil {
		r.Groups = groups
	}
	if r.Size < r.AtLeast {
		return Result{}, errors.Join(errors.New("an engine's bound is above a witness"), errBug)
	}
	r.Optimal = r.Size == r.AtLeast
	return r, nil
}

// unfold turns an engine's witness into nodes, and checks it.
func (q *question) unfold(p *problem.Problem, w *problem.Witness, smallest bool) (nodes quorum.NodeSet, sides [2]quorum.NodeSet, err error) {
	switch nodes = q.members(w); q.kind {
	case Quorums:
		found := q.shrink(p, w, quorum.NodeSet{})
		return found[0], sides, q.confirm(nodes, found)
	case SplittingSets:
		for _, v := range slices.Concat(w.Sides[0], w.Sides[1]) {
			nodes.Remove(int(v))
		}
		if sides = q.shrink(p, w, nodes); q.Groups != nil || !smallest {
			nodes = q.neededLiars(nodes, sides)
		}
	case BlockingSets:
	}
	return nodes, sides, q.confirm(nodes, sides)
}

// groupsOf returns the groups that some nodes count as, ascending.
func (q *question) groupsOf(nodes quorum.NodeSet) []int {
	groups := []int{}
	for v := range nodes.All() {
		if g := q.groupOf(v); g != problem.None {
			groups = append(groups, int(g))
		}
	}
	slices.Sort(groups)
	return slices.Compact(groups)
}
