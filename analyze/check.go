package analyze

import (
	"context"
	"slices"

	"github.com/quorate/quorate/analyze/internal/encode"
	"github.com/quorate/quorate/analyze/internal/problem"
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
	// Engine is the one that decided. It is Auto where a glance was enough, or nothing was decided.
	Engine Engine

	// Reported is set when the split is one that a node reports, and that the
	// quorum sets do not show. Its quorums may have nodes that the network lacks,
	// so Quorums is empty.
	Reported *quorum.Report
}

// sprawling is the number of distinct sets beyond which a core is better left to
// SAT, since each step of the search looks at all of them.
const sprawling = 2000

// Check decides whether every two quorums share an honest node. With
// Options.Node, one of the two has that node in it.
//
// A node that reports a split has heard quorum sets that the input may lack, so
// the verdict is then Split whatever the sets at hand say.
func Check(ctx context.Context, net *quorum.Network, opts Options) (Intersection, error) {
	r, err := checkSets(ctx, net, opts)
	if report := net.ReportedSplit(); report != nil && err == nil && r.Verdict != Split && !opts.SetsOnly {
		r = Intersection{Verdict: Split, Reported: report}
	}
	return r, err
}

func checkSets(ctx context.Context, net *quorum.Network, opts Options) (Intersection, error) {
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
	core := p.Within(slices.Concat(parts...))
	var w *problem.Witness
	decided := false
	if q.Engine == Auto {
		w, decided = glance(core)
		if len(core.Gates) > sprawling && encode.Fits(core) {
			q.Engine = SAT
		}
	}
	if !decided {
		c := q.contest(core)
		c.headStart = verdictHeadStart
		bounds, exact, err := q.runOnce(ctx, c)
		if err != nil || !exact {
			return Intersection{Verdict: Undecided}, err
		}
		w = bounds.Best
	}
	if w == nil {
		return Intersection{Verdict: Intersects, Engine: q.decider}, nil
	}
	sides := q.shrink(p, w, quorum.NodeSet{})
	return Intersection{Verdict: Split, Quorums: sides, Engine: q.decider}, q.confirm(quorum.NodeSet{}, sides)
}

// glance settles in about linear time what one minimal quorum shows, which
// matters for a core too large to search. Another quorum may lie outside it. Or
// one of its members may be in every quorum, and then all intersect.
func glance(core *problem.Problem) (split *problem.Witness, decided bool) {
	const tries = 3
	first, anyone := core.Marks(func(int32) bool { return true }), core.Untargeted()
	core.Shrink(first, core.Marks(core.Anchor), nil)
	if other := anyone.Survivors(func(v int32) bool { return first[v] }); other != nil {
		return core.Witness(nil, first, other), true
	}
	members := problem.Members(first)
	slices.SortStableFunc(members, func(a, b int32) int { return len(core.NodeUsers[b]) - len(core.NodeUsers[a]) })
	return nil, slices.ContainsFunc(members[:min(len(members), tries)], func(needed int32) bool {
		return anyone.Survivors(func(v int32) bool { return v == needed }) == nil
	})
}
