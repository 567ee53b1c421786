package measure

import (
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// A Bracket is a network, and the same one with some thresholds lowered.
//
// Lowering a threshold keeps every fork, so the fork margin can only fall from Strict to Loose. If
// it is the same at both ends, a smallest fork of Strict is one of every network between them.
// Its sides need not be minimal there. The core may differ, so this says nothing of forks of the core.
type Bracket struct{ Strict, Loose *quorum.Network }

// bracketedFork returns a smallest fork, if the inquiry's bracket settles it.
func (q *Inquiry) bracketedFork(opts analyze.Options) (r analyze.Result, ok bool) {
	b := q.Opts.Bracket
	if b == nil || opts.CoreOnly || !isLooser(b.Loose, q.Net) || !isLooser(q.Net, b.Strict) {
		return r, false
	}
	// An error leaves a result that is not optimal, and shows again when the network itself is asked.
	strict, _ := analyze.SmallestSplitting(q.Ctx, b.Strict, opts)
	loose, _ := analyze.SmallestSplitting(q.Ctx, b.Loose, opts)
	return strict, strict.Optimal && loose.Optimal && strict.Found == loose.Found && strict.Size == loose.Size
}

// isLooser reports whether a is b with no threshold raised.
func isLooser(a, b *quorum.Network) bool {
	if a.Len() != b.Len() {
		return false
	}
	for v := range a.Len() {
		x, y := a.Node(v), b.Node(v)
		if x.ID != y.ID || x.Role != y.Role || x.Assumed != y.Assumed {
			return false
		}
		if x.QuorumSet != y.QuorumSet && (x.QuorumSet == nil || y.QuorumSet == nil || !AsksNoMore(x.QuorumSet, y.QuorumSet)) {
			return false
		}
	}
	return true
}

// AsksNoMore reports whether a has the entries of b, and at no level a higher threshold.
func AsksNoMore(a, b *quorum.Set) bool {
	return a.Threshold <= b.Threshold && slices.Equal(a.Validators, b.Validators) &&
		slices.EqualFunc(a.InnerSets, b.InnerSets, func(x, y quorum.Set) bool { return AsksNoMore(&x, &y) })
}
