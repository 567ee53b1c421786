package replay

import (
	"context"

	"github.com/quorate/quorate/quorum"
)

// A Control is a staged run again, with the least change that should remove the
// fault. For a minimal witness that is one of its nodes or groups.
type Control struct {
	Change Change
	Nodes  quorum.NodeSet // the nodes that were changed
	Result *Result
	Clean  bool // the fault did not show
}

// A Change is what a control does to its nodes.
type Change string

// The changes.
const (
	BackUp  Change = "up"      // nodes that were down run
	Honest  Change = "honest"  // nodes that lied do not
	Stopped Change = "stopped" // members of B are down, where a split needs no liar
)

func (c *Control) run(ctx context.Context, net *quorum.Network, s Scenario) (err error) {
	switch c.Change {
	case BackUp:
		s.Down = s.Down.Minus(c.Nodes)
	case Honest:
		s.Faulty = s.Faulty.Minus(c.Nodes)
	case Stopped:
		s.Down = s.Down.Union(c.Nodes)
	}
	s.Trace = nil
	if c.Result, err = Run(ctx, net, s); err != nil {
		return err
	}
	c.Clean = c.Result.Outcome == Agreed || c.Change != BackUp && c.Result.Outcome == Halted
	return nil
}

// splitControl looks for a change that leaves a side without a quorum, and for
// choice one after which the other side still decides. Own is the part of faulty
// that the witness adds to the scenario.
func splitControl(net *quorum.Network, up quorum.NodeSet, w Split, own, faulty quorum.NodeSet) *Control {
	decides := func(side, liars quorum.NodeSet) bool {
		return !net.GreatestQuorumDespite(side.Intersect(up), liars.Intersect(up)).Empty()
	}
	sides := func(honest quorum.NodeSet) (a, b bool) {
		liars := faulty.Minus(honest)
		return decides(up.Minus(w.B), liars), decides(w.B, liars)
	}
	one := func(honest quorum.NodeSet) bool { a, b := sides(honest); return a != b }
	notBoth := func(honest quorum.NodeSet) bool { a, b := sides(honest); return !a || !b }
	for _, choice := range [][]quorum.NodeSet{units(own, w.By), units(faulty, nil)} {
		nodes, ok := oneUnit(choice, one)
		if !ok {
			nodes, ok = leastChange(choice, notBoth)
		}
		if ok {
			return &Control{Change: Honest, Nodes: nodes}
		}
	}
	// Stopping all of B always works.
	nodes, _ := leastChange(units(w.B, nil), func(stopped quorum.NodeSet) bool { return !decides(w.B.Minus(stopped), faulty) })
	return &Control{Change: Stopped, Nodes: nodes}
}

// haltControl looks for nodes whose return makes a quorum, first among those
// that the witness adds to the scenario.
func haltControl(net *quorum.Network, members quorum.NodeSet, w Halt, own, down quorum.NodeSet) *Control {
	revives := func(back quorum.NodeSet) bool {
		q := net.GreatestQuorum(members.Minus(down.Minus(back)))
		return !q.Empty() && w.Target.SubsetOf(q)
	}
	for _, choice := range [][]quorum.NodeSet{units(own, w.By), units(down, nil)} {
		if nodes, ok := leastChange(choice, revives); ok {
			return &Control{Change: BackUp, Nodes: nodes}
		}
	}
	return nil
}

// units divides nodes into the parts that fail as one.
func units(nodes quorum.NodeSet, by *quorum.Grouping) (parts []quorum.NodeSet) {
	if by == nil {
		for v := range nodes.All() {
			parts = append(parts, quorum.NewNodeSet(v))
		}
		return parts
	}
	for _, i := range by.Touched(nodes) {
		parts = append(parts, quorum.NewNodeSet(by.Group(i).Nodes...).Intersect(nodes))
	}
	return parts
}

func oneUnit(units []quorum.NodeSet, works func(quorum.NodeSet) bool) (quorum.NodeSet, bool) {
	for _, u := range units {
		if works(u) {
			return u, true
		}
	}
	return quorum.NodeSet{}, false
}

// leastChange returns one unit that works, or else several of which none can be
// spared.
func leastChange(units []quorum.NodeSet, works func(quorum.NodeSet) bool) (quorum.NodeSet, bool) {
	change, ok := oneUnit(units, works)
	if ok || len(units) == 0 {
		return change, ok
	}
	for _, u := range units {
		change = change.Union(u)
	}
	if !works(change) {
		return change, false
	}
	for _, u := range units {
		if fewer := change.Minus(u); works(fewer) {
			change = fewer
		}
	}
	return change, true
}
