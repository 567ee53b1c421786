// Package rollout decides every mixture of an old and a new network: its verdict, its
// margins, a safe order of switching, and whether it keeps a floor.
package rollout

import (
	"fmt"
	"slices"
	"sync"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/quorum"
)

// A Rollout is the worst that any mixture of old and new configs can be. Its
// verdict is Split if one mixture is split, or else NoQuorum if one has no
// quorum. Each margin is the least over all mixtures, and is replayed on the
// mixture that has it. Each mixture has its own core.
type Rollout struct {
	measure.Standing
	// Switched are the nodes that have changed in the mixture that is split or has
	// no quorum.
	Switched quorum.NodeSet
	// Order is a way round such a mixture, if one was found: when each stage is
	// finished before the next begins, its nodes can switch in any order.
	Order []quorum.NodeSet
	// NoOrder says that every order was tried, and none is safe.
	NoOrder bool
}

// A Transition decides all mixtures of two networks at once.
//
// A split gives each honest node one side to be satisfied by, and asks nothing
// else of it. So some mixture is split exactly if the network is split in which
// each changing node accepts a slice of either set. A halt fells nodes one by one,
// each once. So some mixture halts exactly if the network halts in which each
// changing node needs both sets. A node that is absent, unknown or a watcher at
// one end has, at that end, a set that nothing satisfies.
type Transition struct {
	before, after *measure.Inquiry
	Changing      quorum.NodeSet
	staged        sync.Map // mixtures by who has switched, so that a witness is replayed once
}

// New returns the transition between two networks with the same node numbers.
func New(before, after *measure.Inquiry) (*Transition, error) {
	t, known := &Transition{before: before, after: after}, measure.NormalForms{}
	for v := range before.Net.Len() {
		was, is := voice(before.Net.Node(v)), voice(after.Net.Node(v))
		present := was != nil && is != nil
		switch {
		case present && before.Net.Node(v).HasSet() != after.Net.Node(v).HasSet():
			return nil, fmt.Errorf("%s is known on one side and agreeable on the other, so its mixtures cannot be decided; "+
				"take unknown nodes to be offline", after.Net.Label(v))
		case known.Same(was, is):
		case present && max(was.Depth(), is.Depth())+1 >= quorum.MaxDepth:
			return nil, fmt.Errorf("the quorum set of %s has %d levels; a rollout can be checked with at most %d",
				after.Net.Label(v), quorum.MaxDepth, quorum.MaxDepth-1)
		default:
			t.Changing.Add(v)
		}
	}
	return t, nil
}

// voice is the set with which a node takes part in quorums, or nil.
func voice(n *quorum.Node) *quorum.Set {
	if n.Role == quorum.Watcher {
		return nil
	}
	return n.QuorumSet
}

func (t *Transition) whole() span { return span{open: t.Changing} }

// Added returns the nodes that vote only after the change.
func (t *Transition) Added() quorum.NodeSet {
	return t.Changing.Intersect(t.before.Net.Select(func(n *quorum.Node) bool { return voice(n) == nil }))
}

// Removed returns the nodes that vote only before the change.
func (t *Transition) Removed() quorum.NodeSet {
	return t.Changing.Intersect(t.after.Net.Select(func(n *quorum.Node) bool { return voice(n) == nil }))
}

// How many of its two sets a node in mid-change needs.
const (
	either = 1
	both   = 2
)

func (t *Transition) blend(s span, need int) *measure.Inquiry {
	return t.after.WithNetwork(t.blended(s, need))
}

// blended returns the network in which a span's open nodes need either or both of
// their sets.
func (t *Transition) blended(s span, need int) *quorum.Network {
	sets := map[[2]*quorum.Set]*quorum.Set{}
	// The new level is within the limit, as New has checked.
	return measure.Edited(t.after.Net, t.Changing.Minus(s.done), func(v int, n *quorum.Node) {
		was := t.before.Net.Node(v)
		switch pair := [2]*quorum.Set{voice(was), voice(n)}; {
		case !s.open.Has(v), need == either && pair[1] == nil, need == both && pair[0] == nil:
			n.QuorumSet, n.Assumed, n.Role = was.QuorumSet, was.Assumed, was.Role
		case pair[0] != nil && pair[1] != nil:
			if sets[pair] == nil {
				sets[pair] = joined(pair[0], pair[1], need)
			}
			n.QuorumSet = sets[pair]
		}
	})
}

// joined returns a set that needs either or both of two. Where one asks no more than the other, that is one of them.
func joined(a, b *quorum.Set, need int) *quorum.Set {
	if measure.AsksNoMore(b, a) {
		a, b = b, a
	}
	switch {
	case !measure.AsksNoMore(a, b):
		return &quorum.Set{Threshold: need, InnerSets: []quorum.Set{*a, *b}}
	case need == either:
		return a
	}
	return b
}

// mixture returns a mixture to replay on.
func (t *Transition) mixture(switched quorum.NodeSet) *measure.Inquiry {
	q, _ := t.staged.LoadOrStore(fmt.Sprint(slices.Collect(switched.All())), t.blend(span{done: switched}, either))
	return q.(*measure.Inquiry)
}

// Verdict is the worst verdict of any mixture.
func (t *Transition) Verdict() analyze.Intersection {
	r, _ := t.verdict(t.whole(), topic)
	return r
}

const topic = "the rollout"

// verdict decides every mixture of a span, and for the whole transition says who
// has switched in one that is split or has no quorum.
func (t *Transition) verdict(s span, topic string) (r analyze.Intersection, switched quorum.NodeSet) {
	opts := t.after.Opts
	if opts.CoreOnly {
		fork, switched := t.coreFork(s, false, func(q *measure.Inquiry) analyze.Result {
			r := q.Check(topic)
			return analyze.Result{Found: r.Verdict == analyze.Split, Optimal: r.Verdict != analyze.Undecided, Sides: r.Quorums}
		})
		switch {
		case fork.Found:
			return analyze.Intersection{Verdict: analyze.Split, Quorums: fork.Sides}, switched
		case !fork.Optimal:
			return analyze.Intersection{Verdict: analyze.Undecided}, switched
		}
	} else if r = t.after.CheckNetwork(t.blended(s, either), topic); r.Verdict == analyze.Split || r.Verdict == analyze.Undecided {
		return r, t.forking(r.Quorums, opts.Faulty)
	}
	strict := t.blended(s, both)
	r.Verdict = analyze.Intersects
	switch {
	case strict.GreatestQuorumDespite(strict.All().Minus(opts.Down), opts.Faulty).Empty():
		r.Verdict, switched = analyze.NoQuorum, t.halting(opts.Down, opts.Faulty)
	case opts.CoreOnly:
		r.Verdict, switched = t.coreHalt(s)
	}
	return r, switched
}

// forking returns who must have switched for these sides to be satisfied.
func (t *Transition) forking(sides [2]quorum.NodeSet, faulty quorum.NodeSet) quorum.NodeSet {
	return unsatisfied(t.before.Net, sides, faulty).Intersect(t.Changing)
}

// unsatisfied returns the members that their side does not satisfy in a network.
func unsatisfied(net *quorum.Network, sides [2]quorum.NodeSet, faulty quorum.NodeSet) (nodes quorum.NodeSet) {
	for _, side := range sides {
		support := side.Union(faulty)
		for v := range side.All() {
			if !net.Satisfied(v, support) {
				nodes.Add(v)
			}
		}
	}
	return nodes
}

// halting returns who must have switched for a loss to spread furthest: each node
// takes whichever set fails first, and for choice the old one.
func (t *Transition) halting(down, faulty quorum.NodeSet) (switched quorum.NodeSet) {
	alive := t.after.Net.All().Minus(down)
	for fell := true; fell; {
		alive = t.before.Net.GreatestQuorumDespite(alive, faulty).Union(faulty)
		fell = false
		for v := range alive.Intersect(t.Changing).Minus(faulty).All() {
			if fell = !t.after.Net.Satisfied(v, alive); fell {
				switched.Add(v)
				alive.Remove(v)
				break
			}
		}
	}
	return switched
}

// Rollout returns the worst of the mixtures, given the verdicts at the two ends.
func (t *Transition) Rollout(before, after analyze.Intersection, groupings []*quorum.Grouping) Rollout {
	var r Rollout
	r.Intersection, r.Switched = t.verdict(t.whole(), topic)
	switch r.Verdict {
	case analyze.Split:
		if before.Verdict == analyze.Split {
			r.Quorums, r.Switched = before.Quorums, quorum.NodeSet{}
		}
		r.Replay = t.mixture(r.Switched).ReplayFork(t.after.Question(false), analyze.Result{Sides: r.Quorums})
	case analyze.NoQuorum:
		r.Replay = t.mixture(r.Switched).ReplayNoQuorum()
	case analyze.Intersects, analyze.Undecided:
	}
	unsafe := r.Verdict == analyze.Split || r.Verdict == analyze.NoQuorum
	measure.Together(func() { t.measure(&r, groupings) }, func() {
		if unsafe && before.Verdict == analyze.Intersects && after.Verdict == analyze.Intersects {
			r.Order, r.NoOrder = t.order()
		}
	})
	return r
}
