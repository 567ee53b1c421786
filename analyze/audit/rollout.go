package audit

import (
	"fmt"
	"slices"
	"sync"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// A Rollout is the worst that any mixture of old and new configs can be. Its
// verdict is Split if one mixture is split, or else NoQuorum if one has no
// quorum. Each margin is the least over all mixtures, and is replayed on the
// mixture that has it. Each mixture has its own core.
type Rollout struct {
	Standing
	// Switched are the nodes that have changed in the mixture that is split or has
	// no quorum.
	Switched quorum.NodeSet
	// Order is a way round such a mixture, if one was found: when each stage is
	// finished before the next begins, its nodes can switch in any order.
	Order []quorum.NodeSet
	// NoOrder says that every order was tried, and none is safe.
	NoOrder bool
}

// A transition decides all mixtures of two networks at once.
//
// A split gives each honest node one side to be satisfied by, and asks nothing
// else of it. So some mixture is split exactly if the network is split in which
// each changing node accepts a slice of either set. A halt fells nodes one by one,
// each once. So some mixture halts exactly if the network halts in which each
// changing node needs both sets. A node that is absent, unknown or a watcher at
// one end has, at that end, a set that nothing satisfies.
type transition struct {
	before, after *inquiry
	changing      quorum.NodeSet
	staged        sync.Map // mixtures by who has switched, so that a witness is replayed once
}

func newTransition(before, after *inquiry) (*transition, error) {
	t, known := &transition{before: before, after: after}, meanings{}
	for v := range before.net.Len() {
		was, is := voice(before.net.Node(v)), voice(after.net.Node(v))
		present := was != nil && is != nil
		switch {
		case present && before.net.Node(v).HasSet() != after.net.Node(v).HasSet():
			return nil, fmt.Errorf("%s is known on one side and agreeable on the other, so its mixtures cannot be decided; take unknown nodes to be offline", after.net.Label(v))
		case known.same(was, is):
		case present && max(was.Depth(), is.Depth())+1 >= quorum.MaxDepth:
			return nil, fmt.Errorf("the quorum set of %s has %d levels; a rollout can be checked with at most %d", after.net.Label(v), quorum.MaxDepth, quorum.MaxDepth-1)
		default:
			t.changing.Add(v)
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

func (t *transition) whole() span { return span{open: t.changing} }

func (t *transition) added() quorum.NodeSet {
	return t.changing.Intersect(t.before.net.Select(func(n *quorum.Node) bool { return voice(n) == nil }))
}

func (t *transition) removed() quorum.NodeSet {
	return t.changing.Intersect(t.after.net.Select(func(n *quorum.Node) bool { return voice(n) == nil }))
}

// How many of its two sets a node in mid-change needs.
const (
	either = 1
	both   = 2
)

// blend returns the network in which a span's open nodes need either or both of
// their sets.
func (t *transition) blend(s span, need int) *inquiry {
	sets := map[[2]*quorum.Set]*quorum.Set{}
	// The new level is within the limit, as newTransition has checked.
	return t.after.on(edited(t.after.net, t.changing.Minus(s.done), func(v int, n *quorum.Node) {
		was := t.before.net.Node(v)
		switch pair := [2]*quorum.Set{voice(was), voice(n)}; {
		case !s.open.Has(v), need == either && pair[1] == nil, need == both && pair[0] == nil:
			n.QuorumSet, n.Assumed, n.Role = was.QuorumSet, was.Assumed, was.Role
		case pair[0] != nil && pair[1] != nil:
			if sets[pair] == nil {
				sets[pair] = &quorum.Set{Threshold: need, InnerSets: []quorum.Set{*pair[0], *pair[1]}}
			}
			n.QuorumSet = sets[pair]
		}
	}))
}

// mixture returns a mixture to replay on.
func (t *transition) mixture(switched quorum.NodeSet) *inquiry {
	q, _ := t.staged.LoadOrStore(fmt.Sprint(slices.Collect(switched.All())), t.blend(span{done: switched}, either))
	return q.(*inquiry)
}

// verdict decides every mixture of a span, and for the whole transition says who
// has switched in one that is split or has no quorum.
func (t *transition) verdict(s span, topic string) (r analyze.Intersection, switched quorum.NodeSet) {
	opts := t.after.opts
	if opts.CoreOnly {
		fork, switched := t.coreFork(s, false, func(q *inquiry) analyze.Result {
			r := q.check(topic)
			return analyze.Result{Found: r.Verdict == analyze.Split, Optimal: r.Verdict != analyze.Undecided, Sides: r.Quorums}
		})
		switch {
		case fork.Found:
			return analyze.Intersection{Verdict: analyze.Split, Quorums: fork.Sides}, switched
		case !fork.Optimal:
			return analyze.Intersection{Verdict: analyze.Undecided}, switched
		}
	} else if r = t.blend(s, either).check(topic); r.Verdict == analyze.Split || r.Verdict == analyze.Undecided {
		return r, t.forking(r.Quorums, opts.Faulty)
	}
	strict := t.blend(s, both)
	switch r.Verdict = analyze.Intersects; {
	case strict.net.GreatestQuorumDespite(strict.net.All().Minus(opts.Down), opts.Faulty).Empty():
		r.Verdict, switched = analyze.NoQuorum, t.halting(opts.Down, opts.Faulty)
	case opts.CoreOnly:
		r.Verdict, switched = t.coreHalt(s)
	}
	return r, switched
}

// forking returns who must have switched for these sides to be satisfied.
func (t *transition) forking(sides [2]quorum.NodeSet, faulty quorum.NodeSet) quorum.NodeSet {
	return unsatisfied(t.before.net, sides, faulty).Intersect(t.changing)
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
func (t *transition) halting(down, faulty quorum.NodeSet) (switched quorum.NodeSet) {
	alive := t.after.net.All().Minus(down)
	for fell := true; fell; {
		alive = t.before.net.GreatestQuorumDespite(alive, faulty).Union(faulty)
		fell = false
		for v := range alive.Intersect(t.changing).Minus(faulty).All() {
			if fell = !t.after.net.Satisfied(v, alive); fell {
				switched.Add(v)
				alive.Remove(v)
				break
			}
		}
	}
	return switched
}

func (t *transition) rollout(d *Diff, groupings []*quorum.Grouping) Rollout {
	var r Rollout
	opts := t.after.question(false)
	switch r.Intersection, r.Switched = t.verdict(t.whole(), "the rollout"); r.Verdict {
	case analyze.Split:
		if d.Before.Verdict == analyze.Split {
			r.Quorums, r.Switched = d.Before.Quorums, quorum.NodeSet{}
		}
		r.Replay = t.mixture(r.Switched).stageFork(opts, analyze.Result{Sides: r.Quorums})
	case analyze.NoQuorum:
		r.Replay = t.mixture(r.Switched).stageNoQuorum()
	case analyze.Intersects, analyze.Undecided:
	}
	together(func() { t.measure(&r, groupings) }, func() {
		if (r.Verdict == analyze.Split || r.Verdict == analyze.NoQuorum) && d.Before.Verdict == analyze.Intersects && d.After.Verdict == analyze.Intersects {
			r.Order, r.NoOrder = t.order()
		}
	})
	return r
}
