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
// mixture that has it. The core is that of the old and new trust together.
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
// changing node needs both sets. A node that is absent or unknown at one end has,
// at that end, a set that nothing satisfies.
type transition struct {
	before, after *inquiry
	changing      quorum.NodeSet
	staged        sync.Map // mixtures by who has switched, so that a witness is replayed once
}

func newTransition(before, after *inquiry) (*transition, error) {
	t, known := &transition{before: before, after: after}, meanings{}
	for v := range before.net.Len() {
		was, is := before.net.Node(v), after.net.Node(v)
		present := was.QuorumSet != nil && is.QuorumSet != nil
		switch {
		case present && was.HasSet() != is.HasSet():
			return nil, fmt.Errorf("%s is known on one side and agreeable on the other, so its mixtures cannot be decided; take unknown nodes to be offline", after.net.Label(v))
		case known.same(was.QuorumSet, is.QuorumSet):
		case present && max(was.QuorumSet.Depth(), is.QuorumSet.Depth())+1 >= quorum.MaxDepth:
			return nil, fmt.Errorf("the quorum set of %s has %d levels; a rollout can be checked with at most %d", after.net.Label(v), quorum.MaxDepth, quorum.MaxDepth-1)
		default:
			t.changing.Add(v)
		}
	}
	return t, nil
}

func (t *transition) added() quorum.NodeSet {
	return t.changing.Intersect(t.before.net.Select(func(n *quorum.Node) bool { return n.QuorumSet == nil }))
}

func (t *transition) removed() quorum.NodeSet {
	return t.changing.Intersect(t.after.net.Select(func(n *quorum.Node) bool { return n.QuorumSet == nil }))
}

// How many of its two sets a node in mid-change needs.
const (
	either = 1
	both   = 2
)

// blend returns the network in which the nodes of done have switched, those of
// open need either or both of their sets, and the rest are as before.
func (t *transition) blend(done, open quorum.NodeSet, need int) *inquiry {
	sets := map[[2]*quorum.Set]*quorum.Set{}
	// The new level is within the limit, as newTransition has checked.
	return t.after.on(edited(t.after.net, t.changing.Minus(done), func(v int, n *quorum.Node) {
		was := t.before.net.Node(v)
		switch pair := [2]*quorum.Set{was.QuorumSet, n.QuorumSet}; {
		case !open.Has(v), need == either && n.QuorumSet == nil, need == both && was.QuorumSet == nil:
			n.QuorumSet, n.Assumed = was.QuorumSet, was.Assumed
		case was.QuorumSet != nil && n.QuorumSet != nil:
			if sets[pair] == nil {
				sets[pair] = &quorum.Set{Threshold: need, InnerSets: []quorum.Set{*pair[0], *pair[1]}}
			}
			n.QuorumSet = sets[pair]
		}
	}))
}

// mixture returns a mixture to replay on.
func (t *transition) mixture(switched quorum.NodeSet) *inquiry {
	q, _ := t.staged.LoadOrStore(fmt.Sprint(slices.Collect(switched.All())), t.blend(switched, quorum.NodeSet{}, either))
	return q.(*inquiry)
}

// verdict decides every mixture in which done has switched and open may have.
func (t *transition) verdict(done, open quorum.NodeSet, topic string) analyze.Intersection {
	r := t.blend(done, open, either).check(topic)
	if r.Verdict == analyze.Intersects {
		strict := t.blend(done, open, both)
		if strict.net.GreatestQuorumDespite(strict.net.All().Minus(strict.opts.Down), strict.opts.Faulty).Empty() {
			r.Verdict = analyze.NoQuorum
		}
	}
	return r
}

// forking returns who must have switched for these sides to be satisfied.
func (t *transition) forking(sides [2]quorum.NodeSet, faulty quorum.NodeSet) (switched quorum.NodeSet) {
	for _, side := range sides {
		support := side.Union(faulty)
		for v := range side.Intersect(t.changing).All() {
			if !t.before.net.Satisfied(v, support) {
				switched.Add(v)
			}
		}
	}
	return switched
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
	switch r.Intersection = t.verdict(quorum.NodeSet{}, t.changing, "the rollout"); r.Verdict {
	case analyze.Split:
		if d.Before.Verdict == analyze.Split {
			r.Quorums = d.Before.Quorums
		}
		r.Switched = t.forking(r.Quorums, opts.Faulty)
		r.Replay = t.mixture(r.Switched).stageFork(opts, analyze.Result{Sides: r.Quorums})
	case analyze.NoQuorum:
		r.Switched = t.halting(opts.Down, opts.Faulty)
		r.Replay = t.mixture(r.Switched).stageHalt(opts, analyze.Result{})
	case analyze.Intersects, analyze.Undecided:
	}
	together(func() { t.measure(&r, groupings) }, func() {
		if (r.Verdict == analyze.Split || r.Verdict == analyze.NoQuorum) && d.Before.Verdict == analyze.Intersects && d.After.Verdict == analyze.Intersects {
			r.Order, r.NoOrder = t.order()
		}
	})
	return r
}

func (t *transition) measure(r *Rollout, groupings []*quorum.Grouping) {
	loose, strict := t.blend(quorum.NodeSet{}, t.changing, either), t.blend(quorum.NodeSet{}, t.changing, both)
	// These two networks exist nowhere, so their witnesses are staged on a mixture.
	loose.offStage, strict.offStage = true, true
	strict.eachMargin(&r.Standing, groupings, func(m *Margin, own bool) {
		opts := strict.question(own)
		opts.Groups = m.By
		stage := func(w *Witness) {
			if w.Found {
				w.Replay = t.mixture(t.forking(w.Sides, w.Nodes.Union(opts.Faulty))).stageFork(opts, w.Result)
			}
		}
		together(func() {
			if m.Blocking = strict.blocking(m.By, own); m.Blocking.Found {
				down := m.Blocking.Nodes.Union(opts.Down).Union(opts.Faulty)
				m.Blocking.Replay = t.mixture(t.halting(down, quorum.NodeSet{})).stageHalt(opts, m.Blocking.Result)
			}
		}, func() {
			m.Splitting, m.SplittingCore = loose.splitting(r.Intersection, m.By, own)
			stage(&m.Splitting)
			stage(&m.SplittingCore)
		})
	})
}
