package rollout

import (
	"math"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/quorum"
)

// Questions about the core cannot be left to a blend alone, because each mixture
// has a core of its own. A component that holds a quorum in some mixture lies
// within one that does in the blend of either set, so that blend's core contains
// them all, and its answer is a bound. Where no real mixture bears the answer out,
// the mixtures are divided by whether one node has switched, and each half is
// asked again. With no node left open, the blend is a real mixture.

// A span is the mixtures in which the nodes of done have switched, and those of
// open may have.
type span struct{ done, open quorum.NodeSet }

func (s span) halves(v int) [2]span {
	node := quorum.NewNodeSet(v)
	return [2]span{{s.done.Union(node), s.open.Minus(node)}, {s.done, s.open.Minus(node)}}
}

// spanBudget is how many spans one question may look at before it is left open.
const spanBudget = 2000

type forkFinder func(*measure.Inquiry) analyze.Result

// coreFork returns the smallest of the forks that ask finds in the core of any
// mixture, and who has switched in that mixture. The own node counts as core.
func (t *Transition) coreFork(whole span, own bool, ask forkFinder) (best analyze.Result, switched quorum.NodeSet) {
	budget, unsettled := spanBudget, math.MaxInt
	var visit func(s span)
	visit = func(s span) {
		loose := t.blend(s, either)
		r := ask(loose)
		beaten := func() bool { return best.Found && best.Size <= r.AtLeast }
		if r.Optimal && !r.Found || beaten() {
			return
		}
		if mixture, ok := t.inCore(s, own, r); ok && (!best.Found || r.Size < best.Size) {
			best, switched = r, mixture
		}
		budget--
		if !beaten() && (!r.Optimal || budget <= 0) {
			unsettled = min(unsettled, r.AtLeast)
			return
		}
		for i := 0; i < 2 && !beaten(); i++ {
			visit(s.halves(t.bearsOnCore(s, loose, r))[i])
		}
	}
	visit(whole)
	best.Optimal = unsettled == math.MaxInt || best.Found && best.Size <= unsettled
	best.AtLeast = best.Size
	if !best.Optimal {
		best.AtLeast = unsettled
	}
	t.after.RecordOutcome("the core of each mixture", best.Optimal, nil)
	return best, switched
}

// inCore looks for a mixture that has a blend's fork within its own core. It tries
// the two in which the fewest and the most nodes have switched.
func (t *Transition) inCore(s span, own bool, r analyze.Result) (switched quorum.NodeSet, ok bool) {
	if !r.Found {
		return switched, false
	}
	faulty, sides := r.Nodes.Union(t.after.Question(own).Faulty), r.Sides[0].Union(r.Sides[1])
	if own {
		sides.Remove(t.after.Self)
	}
	fewest := s.done.Union(unsatisfied(t.before.Net, r.Sides, faulty).Intersect(s.open))
	most := s.done.Union(s.open.Minus(unsatisfied(t.after.Net, r.Sides, faulty)))
	for _, switched := range []quorum.NodeSet{fewest, most} {
		if sides.SubsetOf(t.blend(span{done: switched}, either).Core) {
			return switched, true
		}
	}
	return switched, false
}

// bearsOnCore picks the open node whose choice most likely decides whether the
// sides are in the core. Any choice would be right.
func (t *Transition) bearsOnCore(s span, loose *measure.Inquiry, r analyze.Result) int {
	sides, best, most := r.Sides[0].Union(r.Sides[1]), -1, -1
	for v := range s.open.All() {
		node, score := quorum.NewNodeSet(v), 0
		was, is := t.before.Net.ListedBy(node), t.after.Net.ListedBy(node)
		differ := was.Minus(is).Union(is.Minus(was))
		for _, bears := range []bool{loose.Core.Has(v), !differ.Intersect(sides).Empty(), !differ.Empty(), sides.Has(v)} {
			if score *= 2; bears {
				score++
			}
		}
		if score > most {
			best, most = v, score
		}
	}
	return best
}

// coreHalt looks for a mixture without a quorum in its core. Every quorum that
// needs no liar contains one of the core, so only the others are in doubt.
func (t *Transition) coreHalt(whole span) (analyze.Verdict, quorum.NodeSet) {
	budget, opts := spanBudget, t.after.Opts
	var visit func(s span) (analyze.Verdict, quorum.NodeSet)
	visit = func(s span) (analyze.Verdict, quorum.NodeSet) {
		strict := t.blend(s, both)
		if !strict.Running(false).Empty() {
			return analyze.Intersects, quorum.NodeSet{}
		}
		// Either end of the span is a real mixture.
		for _, switched := range []quorum.NodeSet{s.done, s.done.Union(s.open)} {
			end := t.blend(span{done: switched}, either)
			if end.Net.GreatestQuorumDespite(end.Core.Minus(opts.Down), opts.Faulty).Empty() {
				return analyze.NoQuorum, switched
			}
		}
		if s.open.Len() < 2 {
			return analyze.Intersects, quorum.NodeSet{}
		}
		budget--
		if !t.after.RecordOutcome("the core of each mixture", budget > 0, t.after.Ctx.Err()) {
			return analyze.Undecided, quorum.NodeSet{}
		}
		halves := s.halves(s.open.First())
		if verdict, switched := visit(halves[0]); verdict != analyze.Intersects {
			return verdict, switched
		}
		return visit(halves[1])
	}
	// A node outside the blend's core is in no mixture's, and changes none.
	whole.open = whole.open.Intersect(t.blend(whole, either).Core)
	return visit(whole)
}
