package audit

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// measure finds each margin's least value over all mixtures.
func (t *transition) measure(r *Rollout, groupings []*quorum.Grouping) {
	views, q := t.ownViews(), *t.after
	if views == nil {
		q.self = -1
	}
	q.eachMargin(&r.Standing, groupings, func(m *Margin, own bool) {
		if !own {
			t.margin(m, r.Intersection, false)
			return
		}
		for i, view := range views {
			other := Margin{By: m.By}
			if view.margin(&other, r.Intersection, true); i == 0 {
				*m = other
			}
			m.Blocking, m.Splitting, m.SplittingCore = lesser(m.Blocking, other.Blocking), lesser(m.Splitting, other.Splitting), lesser(m.SplittingCore, other.SplittingCore)
		}
	})
}

// ownViews returns transitions in which the own node can be in a quorum, and that
// between them have every mixture. There are none if it lacks a set at one end.
func (t *transition) ownViews() (views []*transition) {
	self := t.after.self
	if self < 0 || t.before.self < 0 {
		return nil
	}
	was, is := t.before.net.Node(self), t.after.net.Node(self)
	if was.Votes() && is.Votes() {
		return []*transition{t}
	}
	// A watcher counts for nobody else, so the node is held at each end in turn.
	for _, held := range []*quorum.Node{was, is} {
		side := func(q *inquiry) *inquiry {
			node := quorum.NewNodeSet(self)
			return q.on(edited(q.net, node, func(_ int, n *quorum.Node) { *n = *held }).SeenBy(node))
		}
		views = append(views, &transition{before: side(t.before), after: side(t.after), changing: t.changing.Minus(quorum.NewNodeSet(self))})
	}
	return views
}

// lesser returns what is known of the smaller of two margins.
func lesser(a, b Witness) Witness {
	if b.Found && (!a.Found || b.Size < a.Size) || !a.Found && a.Optimal {
		a, b = b, a
	}
	if !b.Optimal && b.AtLeast < a.AtLeast {
		a.Optimal, a.AtLeast = false, b.AtLeast
	}
	return a
}

// margin fills in one margin, and stages each witness on a mixture that has it.
func (t *transition) margin(m *Margin, verdict analyze.Intersection, own bool) {
	opts := t.after.question(own)
	opts.Groups = m.By
	together(func() {
		if _, m.Blocking.Result = t.blend(t.whole(), both).smallest(analyze.BlockingSets, m.By, own, false); m.Blocking.Found {
			down := m.Blocking.Nodes.Union(opts.Down).Union(opts.Faulty)
			m.Blocking.Replay = t.mixture(t.halting(down, quorum.NodeSet{})).stageHalt(opts, m.Blocking.Result)
		}
	}, func() {
		fork, forkOpts := analyze.Result{Found: true, Optimal: true, Sides: verdict.Quorums}, t.after.question(false)
		if verdict.Verdict != analyze.Split || own {
			forkOpts, fork = t.blend(t.whole(), either).smallest(analyze.SplittingSets, m.By, own, false)
		}
		if m.Splitting.Result, m.SplittingCore.Result = fork, fork; !fork.Found {
			return
		}
		if switched, ok := t.inCore(t.whole(), own, fork); ok {
			m.Splitting.Replay = t.mixture(switched).stageFork(forkOpts, fork)
			m.SplittingCore = m.Splitting
			return
		}
		m.Splitting.Replay = t.mixture(t.forking(fork.Sides, fork.Nodes.Union(opts.Faulty))).stageFork(forkOpts, fork)
		core, switched := t.coreFork(t.whole(), own, func(q *inquiry) analyze.Result {
			_, r := q.smallest(analyze.SplittingSets, m.By, own, true)
			return r
		})
		if m.SplittingCore.Result = core; core.Found {
			m.SplittingCore.Replay = t.mixture(switched).stageFork(opts, core)
		}
	})
}
