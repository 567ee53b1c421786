package problem

import "math/bits"

// Bits is a set of a problem's nodes.
type Bits []uint64

// NewBits returns the set of the given nodes, with room for all of p's.
func (p *Problem) NewBits(nodes ...int32) Bits {
	b := make(Bits, max(1, (p.Len()+63)/64))
	for _, v := range nodes {
		b.Add(v)
	}
	return b
}

// AllBits returns the set of all p's nodes.
func (p *Problem) AllBits() Bits {
	b := p.NewBits()
	for v := range int32(p.Len()) {
		b.Add(v)
	}
	return b
}

// Add puts v in the set.
func (b Bits) Add(v int32) { b[v>>6] |= 1 << (v & 63) }

// Remove takes v out of the set.
func (b Bits) Remove(v int32) { b[v>>6] &^= 1 << (v & 63) }

// Has reports whether v is in the set.
func (b Bits) Has(v int32) bool { return b[v>>6]>>(v&63)&1 != 0 }

// Meets reports whether the sets share a node.
func (b Bits) Meets(c Bits) bool {
	for i, w := range b {
		if w&c[i] != 0 {
			return true
		}
	}
	return false
}

// Covers reports whether the set has every node of c.
func (b Bits) Covers(c Bits) bool {
	for i, w := range c {
		if w&^b[i] != 0 {
			return false
		}
	}
	return true
}

// Dense evaluates a problem's gates with population counts, which beats
// following edges when the same small circuit is asked millions of times.
type Dense struct {
	Anchors Bits
	Cost    int // of one pass, in ticks

	p      *Problem
	words  int
	gates  []denseGate
	values Bits // the nodes, then from the next whole word the gates
}

type denseGate struct {
	need    int
	first   term // nearly every gate has just this one
	members []term
	owners  []term
}

type term struct {
	word int
	mask uint64
}

// Dense returns an evaluator for one goroutine.
func (p *Problem) Dense() *Dense {
	d := &Dense{p: p, Anchors: p.NewBits(Members(p.Marks(p.Anchor))...)}
	d.words = len(d.Anchors)
	d.values = make(Bits, d.words+(len(p.Gates)+63)/64)
	for id, g := range p.Gates {
		members := append(terms(g.Nodes, 0), terms(g.Inner, d.words)...)
		gate := denseGate{need: int(g.Need), owners: terms(p.Owners[id], 0)}
		if len(members) > 0 {
			gate.first, gate.members = members[0], members[1:]
		}
		d.gates = append(d.gates, gate)
		d.Cost += 2 + len(members)
	}
	return d
}

// terms packs sorted members. A repeated one starts a new term.
func terms(members []int32, offset int) []term {
	var out []term
	for _, m := range members {
		word, bit := offset+int(m>>6), uint64(1)<<(m&63)
		if n := len(out); n == 0 || out[n-1].word != word || out[n-1].mask&bit != 0 {
			out = append(out, term{word: word})
		}
		out[len(out)-1].mask |= bit
	}
	return out
}

// Prune reduces alive to its greatest quorum, helped by the nodes of given,
// which may be nil and is disjoint from alive. It reports whether an anchor is
// left; if not, alive is meaningless.
func (d *Dense) Prune(alive, given Bits) bool {
	for passes := 0; alive.Meets(d.Anchors); passes++ {
		if passes == maxPasses {
			d.followEdges(alive, given)
		} else if !d.pass(alive, given) {
			return true
		}
	}
	return false
}

// maxPasses is when a cascade counts as long. A pass for each wave would make a
// long one quadratic.
const maxPasses = 12

func (d *Dense) followEdges(alive, given Bits) {
	helps := d.p.Marks(func(v int32) bool { return given != nil && given.Has(v) })
	for _, wave := range d.p.Prune(d.p.Marks(func(v int32) bool { return helps[v] || alive.Has(v) }), helps) {
		for _, v := range wave {
			alive.Remove(v)
		}
	}
}

// Eval evaluates every gate on the nodes of present, for Holds.
func (d *Dense) Eval(present Bits) { d.pass(nil, present) }

// Holds is a gate's value after Eval, or after a Prune that left an anchor.
func (d *Dense) Holds(gate int32) bool { return d.values[d.words:].Has(gate) }

// Lacks is how many more members a gate needs, after Eval.
func (d *Dense) Lacks(gate int32) int {
	g := &d.gates[gate]
	n := g.need - bits.OnesCount64(d.values[g.first.word]&g.first.mask)
	for _, t := range g.members {
		n -= bits.OnesCount64(d.values[t.word] & t.mask)
	}
	return n
}

// pass evaluates every gate, removes the unsatisfied nodes from alive, and
// reports whether there were any.
func (d *Dense) pass(alive, given Bits) bool {
	values := d.values
	clear(values)
	copy(values, alive)
	for i, w := range given {
		values[i] |= w
	}
	var removed uint64
	for id := range d.gates {
		g := &d.gates[id]
		n := bits.OnesCount64(values[g.first.word] & g.first.mask)
		for _, t := range g.members {
			n += bits.OnesCount64(values[t.word] & t.mask)
		}
		fails := uint64(int64(n-g.need) >> 63) // all ones or all zeros
		values[d.words+id>>6] |= ^fails & (1 << (id & 63))
		if alive != nil {
			for _, t := range g.owners {
				removed |= alive[t.word] & t.mask & fails
				alive[t.word] &^= t.mask & fails
			}
		}
	}
	return removed != 0
}
