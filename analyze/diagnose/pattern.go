package diagnose

import (
	"slices"

	"github.com/quorate/quorate/internal/base/partition"
	"github.com/quorate/quorate/quorum"
)

// A Pattern is what the reports of several nodes show together.
type Pattern struct {
	// Cut are nodes that some report misses, although they run: they report themselves, or
	// another node hears them. If there are any, this is a partition.
	Cut quorum.NodeSet
	// Down are those that some report misses and none hears. Without Cut this is an outage,
	// as far as these nodes can see.
	Down quorum.NodeSet
	// Sides are the reporting nodes, joined where two hear each other. Two that do not
	// list each other are joined if they miss the same nodes.
	Sides []quorum.NodeSet
}

func patternOf(views []*view) *Pattern {
	// A node that is far behind is missed whatever the links to it are like.
	views, lagging := inStep(views)
	views = slices.DeleteFunc(views, func(w *view) bool { return !w.named })
	if len(views) < 2 {
		return nil
	}
	var running, missed quorum.NodeSet
	sides := partition.New[[2]int](len(views))
	for i, a := range views {
		running.Add(a.Self)
		missed = missed.Union(a.silent)
		// The lists of a node without connections are from before it lost them.
		if !a.isUnconnected() {
			running = running.Union(a.heard)
		}
		for j, b := range views[:i] {
			knows := a.heard.Has(b.Self) || b.heard.Has(a.Self) || a.silent.Intersect(b.heard).Union(b.silent.Intersect(a.heard)).Empty()
			if knows && !a.silent.Has(b.Self) && !b.silent.Has(a.Self) {
				sides.Add(i, [2]int{i + 1, j})
				sides.Add(j, [2]int{i + 1, j})
			}
		}
	}
	running = running.Minus(lagging)
	if missed.Empty() {
		return nil
	}
	p, side := &Pattern{Cut: missed.Intersect(running), Down: missed.Minus(running)}, map[int]int{}
	for i, w := range views {
		if _, ok := side[sides.Class(i)]; !ok {
			side[sides.Class(i)], p.Sides = len(p.Sides), append(p.Sides, quorum.NodeSet{})
		}
		p.Sides[side[sides.Class(i)]].Add(w.Self)
	}
	return p
}
