package enumerate

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
)

// mostSets is how many distinct quorum sets an outlook takes, since it looks at every selection of them.
const mostSets = 6

// A coalition is a selection of the distinct quorum sets, with the nodes that have one of them.
type coalition struct {
	sets    []int32
	owners  []problem.Bits // of each set
	members problem.Bits   // the owners, and the agreeable nodes
}

// An outlook describes what the undecided nodes must still supply for there to be a quorum.
//
// Some nodes hold a quorum exactly if, for some coalition, its members among them have an anchor and satisfy
// all its sets. For the sets of a quorum's members are such a coalition. That condition has no cascade in it, so all
// that the past leaves of it is whether there is an anchor, and how many members each undecided gate lacks.
// Two pasts that agree on this for every coalition, and leave the same nodes undecided, have the same future.
type outlook struct {
	m              *meter.Meter
	p              *problem.Problem
	sure, possible *problem.Dense
	nodes          problem.Bits
	key            []byte
}

// A future is the hash of an outlook, which can itself take a kilobyte.
type future [sha256.Size]byte

// coalitions returns every selection of a problem's sets, or nil if there are too many.
func coalitions(p *problem.Problem) []*coalition {
	all := []*coalition{{members: p.NewBits(p.Owners[circuit.True]...)}}
	for id, nodes := range p.Owners {
		if len(nodes) == 0 || int32(id) <= circuit.True {
			continue
		}
		if len(all) == 1<<mostSets {
			return nil
		}
		owners := p.NewBits(nodes...)
		for _, c := range all {
			members := slices.Clone(c.members)
			for _, v := range nodes {
				members.Add(v)
			}
			all = append(all, &coalition{append(slices.Clip(c.sets), int32(id)), append(slices.Clip(c.owners), owners), members})
		}
	}
	return all
}

// describe returns the outlook at a place in the order, and those of the coalitions that can still win.
func (o *outlook) describe(at int, hopeful []*coalition, chosen, allowed problem.Bits) (_ future, left []*coalition) {
	o.key = binary.AppendUvarint(o.key[:0], uint64(at))
	for _, c := range hopeful {
		o.m.Tick(6 * o.sure.Cost)
		if !o.eval(o.possible, c, allowed) || !o.canWin(c, allowed) {
			continue
		}
		left = append(left, c)
		header := 2 * len(c.sets)
		if o.eval(o.sure, c, chosen) {
			header++
		}
		o.key = append(o.key, byte(header))
		for _, set := range c.sets {
			o.key = binary.AppendUvarint(o.key, uint64(set))
			o.addGate(set)
		}
	}
	o.m.Tick(8 * len(o.key))
	return sha256.Sum256(o.key), left
}

// eval evaluates the gates on a coalition's members among some nodes, and reports whether those have an anchor.
func (o *outlook) eval(d *problem.Dense, c *coalition, nodes problem.Bits) bool {
	for i, word := range nodes {
		o.nodes[i] = word & c.members[i]
	}
	d.Eval(o.nodes)
	return o.nodes.Meets(d.Anchors)
}

func (o *outlook) canWin(c *coalition, allowed problem.Bits) bool {
	for i, set := range c.sets {
		if !o.possible.Holds(set) || !c.owners[i].Meets(allowed) {
			return false
		}
	}
	return true
}

// addGate writes what a gate lacks, or 0 if it is decided. Which way shows in what its user lacks.
func (o *outlook) addGate(gate int32) {
	if o.sure.Holds(gate) || !o.possible.Holds(gate) {
		o.key = append(o.key, 0)
		return
	}
	o.key = binary.AppendUvarint(o.key, uint64(o.sure.Lacks(gate)))
	for _, in := range o.p.Gates[gate].Inner {
		o.addGate(in)
	}
}
