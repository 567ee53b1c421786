package rollout

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/quorum"
)

// An Absence is who is down in the two states under which a change is judged.
type Absence struct {
	Now, Best quorum.NodeSet
	// Runs and OwnRuns say that the network, and the own node, have a quorum now on the old sets.
	Runs, OwnRuns bool
	// WayOut says that the old sets have no quorum now, and the new ones have.
	WayOut bool
}

// Absence settles both states, given the nodes that are reported down.
func (t *Transition) Absence(reported quorum.NodeSet) Absence {
	opts := t.after.Opts
	a := Absence{Now: opts.Down.Union(reported.Minus(opts.Faulty)), Best: opts.Down}
	if opts.Live {
		a.Best = opts.Down.Minus(t.after.NotValidating().Union(t.before.NotValidating()))
	}
	now := t.While(a.Now)
	a.Runs, a.OwnRuns = now.before.Runs(false), now.before.Runs(true)
	if a.WayOut = !a.Runs && now.after.Runs(false) && t.before.While(quorum.NodeSet{}).Runs(false); a.WayOut {
		// Whatever halted the network may end while it is being worked round.
		a.Best = quorum.NodeSet{}
	}
	return a
}

// While returns the transition with just these nodes down.
func (t *Transition) While(down quorum.NodeSet) *Transition {
	return &Transition{before: t.before.While(down), after: t.after.While(down), Changing: t.Changing}
}

// Needed returns the nodes that the core of some mixture, or the own node in one, could use.
func (t *Transition) Needed() quorum.NodeSet {
	loose := t.blend(t.whole(), either).While(quorum.NodeSet{})
	needed := loose.Core
	for _, end := range []*measure.Inquiry{t.before, t.after} {
		if end.Self >= 0 {
			needed = needed.Union(loose.Net.Trusted(end.Net.ListedBy(quorum.NewNodeSet(end.Self))))
		}
	}
	return needed.Intersect(loose.Running(false))
}

// viewsOf returns the transition as the network sees it, or in each way that the own node can.
func (t *Transition) viewsOf(own bool) []*Transition {
	if own {
		return t.ownViews()
	}
	return []*Transition{t}
}

// Halts reports whether some mixture leaves the network, or the own node, without a quorum.
// It also returns who has switched in such a mixture.
func (t *Transition) Halts(own bool) (switched quorum.NodeSet, halts bool) {
	for _, view := range t.viewsOf(own) {
		if !view.blend(view.whole(), both).Runs(own) {
			opts := view.after.Question(own)
			return view.halting(opts.Down.Union(opts.Faulty), quorum.NodeSet{}), true
		}
	}
	return switched, false
}

// Blocking returns the least halt margin of any mixture.
func (t *Transition) Blocking(by *quorum.Grouping, own bool) measure.Witness {
	least := measure.Witness{Result: analyze.Result{Optimal: true}}
	for _, view := range t.viewsOf(own) {
		least = lesser(least, view.blocking(by, own))
	}
	return least
}

// A WayOut is documented in package audit.
type WayOut struct {
	Any     int
	Of, Few quorum.NodeSet
}

// WayOut says how far the change must get for a quorum to return. If it takes b nodes to halt
// the new network, then b-1 may lag: a quorum is left even if they do not count at all.
func (t *Transition) WayOut() *WayOut {
	is := t.after
	w := &WayOut{Of: t.Changing.Intersect(is.Core).Intersect(is.Running(false))}
	_, margin := is.Smallest(analyze.BlockingSets, nil, false, false)
	w.Any = max(1, w.Of.Len()-max(1, margin.AtLeast)+1)
	opts := is.Question(false)
	opts.Down, opts.Faulty = opts.Down.Union(opts.Faulty), quorum.NodeSet{}
	few, err := analyze.Recovery(is.Ctx, is.Net, t.Changing.Minus(opts.Down), opts)
	if is.RecordOutcome("the way out", true, err) {
		w.Few = few.Nodes
	}
	return w
}
