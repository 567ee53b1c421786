package diagnose

import (
	"context"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// A Margin is how much more a healthy node can lose.
type Margin struct {
	// Nodes and Organizations are the fewest more that halt it, knock-on failures included.
	Nodes, Organizations analyze.Result
	// Brink and Out are the members of the organisations in its quorum set that one more
	// failure would keep from counting, and of those that do not count already.
	Brink, Out []quorum.NodeSet
}

func (w *view) measure(ctx context.Context) (err error) {
	m, orgs := &Margin{}, w.net.Organizations()
	opts := analyze.Options{Down: w.Absent, Node: w.net.Node(w.Self).ID}
	if m.Nodes, err = analyze.SmallestBlocking(ctx, w.net, opts); w.answered(ctx, m.Nodes, err) != nil {
		return err
	}
	opts.Groups = orgs
	if m.Organizations, err = analyze.SmallestBlocking(ctx, w.net, opts); w.answered(ctx, m.Organizations, err) != nil {
		return err
	}
	running := w.net.GreatestQuorum(w.net.All().Minus(w.Absent))
	var walk func(set *quorum.Set, isTop bool)
	walk = func(set *quorum.Set, isTop bool) {
		members := w.net.Indexes(set.Members())
		// Without home domains, a level of keys alone is what an organisation looks like.
		touched := orgs.Touched(members)
		if isTop || len(touched) > 1 && (len(set.InnerSets) > 0 || len(touched) < members.Len()) {
			for i := range set.InnerSets {
				walk(&set.InnerSets[i], false)
			}
			return
		}
		without := func(gone int) bool {
			return set.SatisfiedBy(func(id string) bool { v, _ := w.net.Index(id); return v != gone && running.Has(v) })
		}
		if !without(-1) {
			m.Out = append(m.Out, members)
			return
		}
		for v := range members.All() {
			if v != w.Self && !without(v) {
				m.Brink = append(m.Brink, members)
				return
			}
		}
	}
	walk(w.net.Node(w.Self).QuorumSet, true)
	w.Margin = m
	return nil
}
