package analyze

import (
	"context"
	"slices"

	"github.com/quorate/quorate/analyze/internal/encode"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/analyze/internal/search"
	"github.com/quorate/quorate/quorum"
)

// A Verdict says whether all quorums intersect.
type Verdict string

// The verdicts.
const (
	Intersects Verdict = "intersects"
	Split      Verdict = "split"
	NoQuorum   Verdict = "no-quorum"
	Undecided  Verdict = "undecided" // the context ended first
)

// An Intersection is a verdict and its evidence.
type Intersection struct {
	Verdict Verdict
	Quorums [2]quorum.NodeSet // of a split: two minimal ones with no honest node in common
}

// Check decides whether every two quorums share an honest node. With
// Options.Node, one of the two has that node in it.
func Check(ctx context.Context, net *quorum.Network, opts Options) (Intersection, error) {
	q, err := newQuestion(net, SplittingSets, opts)
	if err != nil {
		return Intersection{}, err
	}
	q.group, q.Progress = func(int) int32 { return problem.None }, nil
	p := q.problem()
	parts := p.CoreParts()
	if len(parts) == 0 {
		return Intersection{Verdict: NoQuorum}, nil
	}
	if q.target >= 0 {
		parts = append(parts, p.Untargeted().CoreParts()...)
	}
	var w *problem.Witness
	if len(parts) > 1 && q.target < 0 && !slices.Contains(p.Agreeable, true) {
		w = &problem.Witness{Sides: [2][]int32{parts[0], parts[1]}}
	} else {
		c := contest{p.Within(slices.Concat(parts...)), 0, search.Splitting, encode.Splitting}
		bounds, exact, err := q.run(ctx, c)
		switch {
		case err != nil || !exact:
			return Intersection{Verdict: Undecided}, err
		case bounds.Best == nil:
			return Intersection{Verdict: Intersects}, nil
		}
		w = bounds.Best
	}
	sides := q.shrink(p, w, quorum.NodeSet{})
	return Intersection{Split, sides}, q.confirm(quorum.NodeSet{}, sides)
}
