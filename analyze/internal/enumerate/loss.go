package enumerate

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
)

// A loss follows the worst cascade that losing one node can start in any quorum between two bounds.
//
// Take such a quorum, and call the rest of it what is left without the lost nodes. A gate is shaken if it
// may hold in the quorum and fail in the rest. It is not if it fails on all allowed nodes, if no member is
// lost or shaken, or if it is sure to hold in the rest. The owners of a shaken gate are lost too. When no more
// are, every member of the rest is satisfied by it. So if a chosen anchor is left, the quorum was not minimal.
type loss struct {
	m              *meter.Meter
	p              *problem.Problem
	possible, sure *problem.Dense // on the allowed nodes, and on those that are kept
	allowed        problem.Bits
	kept, lost     problem.Bits // kept are the chosen nodes that are not lost
	shaken         []bool
	required       []int32 // the sets of the chosen nodes
}

func newLoss(m *meter.Meter, p *problem.Problem) *loss {
	return &loss{m: m, p: p, possible: p.Dense(), sure: p.Dense(), kept: p.NewBits(), lost: p.NewBits(), shaken: make([]bool, len(p.Gates))}
}

// isSurvived reports whether every quorum between chosen and allowed is sure to hold a quorum without v.
func (l *loss) isSurvived(v int32, chosen, allowed problem.Bits) bool {
	l.allowed, l.required = allowed, l.required[:0]
	for id, owners := range l.p.Owners {
		if slices.ContainsFunc(owners, chosen.Has) {
			l.required = append(l.required, int32(id))
		}
	}
	l.m.Tick(l.possible.Cost + 2*l.p.Len())
	l.possible.Eval(allowed)
	clear(l.shaken)
	clear(l.lost)
	copy(l.kept, chosen)
	for more := l.lose(v); l.kept.Meets(l.sure.Anchors); more = l.spread() {
		if !more {
			return true
		}
	}
	return false
}

// lose reports whether the loss of a node is news.
func (l *loss) lose(v int32) bool {
	if !l.allowed.Has(v) || l.lost.Has(v) {
		return false
	}
	l.lost.Add(v)
	l.kept.Remove(v)
	return true
}

// spread shakes the gates that the nodes lost so far can, and reports whether that loses more.
func (l *loss) spread() (more bool) {
	l.m.Tick(8 * l.sure.Cost)
	l.sure.Eval(l.kept)
	for id := range int32(len(l.p.Gates)) {
		g := &l.p.Gates[id]
		if l.shaken[id] || !l.possible.Holds(id) || l.sure.Holds(id) {
			continue
		}
		if !slices.ContainsFunc(g.Nodes, l.lost.Has) && !slices.ContainsFunc(g.Inner, l.isShaken) {
			continue
		}
		if len(l.p.Owners[id]) > 0 && slices.ContainsFunc(l.required, func(by int32) bool { return l.implies(by, id) }) {
			continue
		}
		l.shaken[id] = true
		for _, v := range l.p.Owners[id] {
			more = l.lose(v) || more
		}
	}
	return more
}

func (l *loss) isShaken(gate int32) bool { return l.shaken[gate] }

// implies reports whether a gate holds in the rest because another holds in the quorum. The other
// has its threshold of members there, and all count for the gate but those that it lacks or may lose.
func (l *loss) implies(other, gate int32) bool {
	a, b := &l.p.Gates[other], &l.p.Gates[gate]
	l.m.Tick(2 * int(a.Size()+b.Size()))
	nodes := gain(a.Nodes, b.Nodes, l.allowed.Has, l.lost.Has, l.kept.Has)
	inner := gain(a.Inner, b.Inner, l.possible.Holds, l.isShaken, l.sure.Holds)
	return a.Need+nodes+inner >= b.Need
}

// gain is the least by which the members of b in the rest outnumber those of a in the quorum. Both are sorted.
func gain(a, b []int32, possible, shaken, sure func(int32) bool) (n int32) {
	for len(a)+len(b) > 0 {
		switch {
		case len(b) == 0 || len(a) > 0 && a[0] < b[0]:
			if possible(a[0]) {
				n--
			}
			a = a[1:]
		case len(a) == 0 || b[0] < a[0]:
			if sure(b[0]) {
				n++
			}
			b = b[1:]
		default:
			if shaken(a[0]) {
				n--
			}
			a, b = a[1:], b[1:]
		}
	}
	return n
}
