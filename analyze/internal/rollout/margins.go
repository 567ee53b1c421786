package rollout

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/quorum"
)

// measure finds each margin's least value over all mixtures.
func (t *Transition) measure(r *Rollout, groupings []*quorum.Grouping) {
	t.measureSets(r, groupings)
	for row := range groupings {
		t.measureMoves(r, row)
	}
}

// measureSets is measure with each node held in one group.
func (t *Transition) measureSets(r *Rollout, groupings []*quorum.Grouping) {
	views, q := t.ownViews(), *t.after
	if views == nil {
		q.Self = -1
	}
	q.EachMargin(&r.Standing, groupings, func(m *measure.Margin, own bool) {
		if !own {
			t.margin(m, r.Intersection, false)
			return
		}
		for i, view := range views {
			other := measure.Margin{By: m.By}
			view.margin(&other, r.Intersection, true)
			if i == 0 {
				*m = other
			}
			*m = lesserMargin(*m, other)
		}
	})
}

// ownViews returns transitions in which the own node can be in a quorum, and that
// between them have every mixture. There are none if it lacks a set at one end.
func (t *Transition) ownViews() (views []*Transition) {
	self := t.after.Self
	if self < 0 || t.before.Self < 0 {
		return nil
	}
	was, is := t.before.Net.Node(self), t.after.Net.Node(self)
	if was.Votes() && is.Votes() {
		return []*Transition{t}
	}
	// A watcher counts for nobody else, so the node is held at each end in turn.
	for _, held := range []*quorum.Node{was, is} {
		side := func(q *measure.Inquiry) *measure.Inquiry {
			node := quorum.NewNodeSet(self)
			return q.WithNetwork(measure.Edited(q.Net, node, func(_ int, n *quorum.Node) { *n = *held }).SeenBy(node))
		}
		others := t.Changing.Minus(quorum.NewNodeSet(self))
		views = append(views, &Transition{before: side(t.before), after: side(t.after), Changing: others})
	}
	return views
}

// lesser returns what is known of the smaller of two margins.
func lesser(a, b measure.Witness) measure.Witness {
	if b.Found && (!a.Found || b.Size < a.Size) || !a.Found && a.Optimal {
		a, b = b, a
	}
	if !b.Optimal && b.AtLeast < a.AtLeast {
		a.Optimal, a.AtLeast = false, b.AtLeast
	}
	return a
}

// blocking finds the least halt of any mixture, and stages it on one that has it.
func (t *Transition) blocking(by *quorum.Grouping, own bool) (w measure.Witness) {
	opts, r := t.blend(t.whole(), both).Smallest(analyze.BlockingSets, by, own, false)
	if w.Result = r; r.Found {
		down := r.Nodes.Union(opts.Down).Union(opts.Faulty)
		w.Replay = t.mixture(t.halting(down, quorum.NodeSet{})).ReplayHalt(opts, r)
	}
	return w
}

// margin fills in one margin, and stages each witness on a mixture that has it.
func (t *Transition) margin(m *measure.Margin, verdict analyze.Intersection, own bool) {
	opts := t.after.Question(own)
	opts.Groups = m.By
	measure.Together(func() { m.Blocking = t.blocking(m.By, own) }, func() {
		fork, forkOpts := analyze.Result{Found: true, Optimal: true, Sides: verdict.Quorums}, t.after.Question(false)
		if verdict.Verdict != analyze.Split || own {
			forkOpts, fork = t.blend(t.whole(), either).Smallest(analyze.SplittingSets, m.By, own, false)
		}
		m.Splitting.Result, m.SplittingCore.Result = fork, fork
		if !fork.Found {
			return
		}
		if switched, ok := t.inCore(t.whole(), own, fork); ok {
			m.Splitting.Replay = t.mixture(switched).ReplayFork(forkOpts, fork)
			m.SplittingCore = m.Splitting
			return
		}
		m.Splitting.Replay = t.mixture(t.forking(fork.Sides, fork.Nodes.Union(opts.Faulty))).ReplayFork(forkOpts, fork)
		core, switched := t.coreFork(t.whole(), own, func(q *measure.Inquiry) analyze.Result {
			_, r := q.Smallest(analyze.SplittingSets, m.By, own, true)
			return r
		})
		m.SplittingCore.Result = core
		if core.Found {
			m.SplittingCore.Replay = t.mixture(switched).ReplayFork(opts, core)
		}
	})
}

// Worse returns the worse of two standings, margin by margin.
func Worse(a, b *measure.Standing) measure.Standing {
	least := func(a, b []measure.Margin) (margins []measure.Margin) {
		for i := range min(len(a), len(b)) {
			margins = append(margins, lesserMargin(b[i], a[i]))
		}
		return margins
	}
	s := *b
	if b.Verdict == analyze.Intersects {
		s = *a
	}
	s.Margins, s.Own = least(a.Margins, b.Margins), least(a.Own, b.Own)
	return s
}

func lesserMargin(a, b measure.Margin) measure.Margin {
	a.Blocking = lesser(a.Blocking, b.Blocking)
	a.Splitting = lesser(a.Splitting, b.Splitting)
	a.SplittingCore = lesser(a.SplittingCore, b.SplittingCore)
	return a
}
