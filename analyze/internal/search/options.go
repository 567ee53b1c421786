package search

import (
	"cmp"
	"math/bits"
	"slices"
	"sync"

	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
)

// A status says whether a node's group is in the set that is sought. In a split
// that lets the node lie; in a quorum it makes the node available.
type status = byte

const (
	undecided status = iota
	taken
	barred
	lying // the node is given as a liar, and is on no side
)

// An effect is what the rest of the network sees of a bundle's assignment.
type effect struct {
	gives [2]uint64 // by side: the bundle's atoms that hold
	needs [2]uint64 // by side: the bundle's roots that must hold
}

// An option is a cheapest assignment with some effect.
type option struct {
	effect
	cost    int32
	lean    int32 // 1 if it gives atoms only to side B, -1 if only to side A
	classes []class
	counts  []count
}

// A class is nodes of one bundle that are alike in every way.
type class struct {
	nodes  []int32
	status status
	may    [2]bool
	need   uint64 // its root's bit
	counts []count
}

// A count says how many of a class are on each side and how many are faulty.
type count struct {
	side   [2]int32
	faulty int32
}

// dominates reports whether o can stand in for p in any solution. The granted
// roots hold anyway. A side that may rest on p alone must keep a known member.
func (o *option) dominates(p *option, granted [2]uint64, anchored [2]bool) bool {
	return o.cost <= p.cost &&
		p.gives[0]&^o.gives[0]|p.gives[1]&^o.gives[1] == 0 &&
		o.needs[0]&^(p.needs[0]|granted[0])|o.needs[1]&^(p.needs[1]|granted[1]) == 0 &&
		(anchored[0] || p.needs[0] == 0 || o.needs[0] != 0) &&
		(anchored[1] || p.needs[1] == 0 || o.needs[1] != 0)
}

// table returns the undominated options of a bundle, cheapest first. Replacing
// an option by one that dominates it turns a solution into a solution.
func (md *model) table(b *bundle, statuses []status) []option {
	var short [32]status
	key := short[:0]
	for _, v := range b.nodes {
		key = append(key, statuses[v])
	}
	if table, ok := b.tables[string(key)]; ok {
		return table
	}
	l := listers.Get().(*lister)
	clear(l.index)
	l.model, l.b, l.found = md, b, l.found[:0]
	l.chooseGroups(b.groups, slices.Clone(key), 0)

	// A dominating option sorts before those that it dominates.
	merit := func(o *option) int {
		return bits.OnesCount64(o.gives[0]) + bits.OnesCount64(o.gives[1]) - bits.OnesCount64(o.needs[0]) - bits.OnesCount64(o.needs[1])
	}
	slices.SortStableFunc(l.found, func(o, p option) int { return cmp.Or(int(o.cost-p.cost), merit(&p)-merit(&o)) })
	var table []option
	for _, o := range l.found {
		md.m.Tick(3 * len(table))
		dominated := false
		for i := 0; i < len(table) && !dominated; i++ {
			dominated = table[i].dominates(&o, [2]uint64{}, [2]bool{})
		}
		if !dominated {
			table = append(table, o)
		}
	}
	b.tables[string(key)] = table
	listers.Put(l)
	return table
}

// listers keeps the space in which tables are made, which is most of what a small question allocates.
var listers = sync.Pool{New: func() any { return &lister{index: map[effect]int{}} }}

// A lister goes through the assignments of one bundle.
type lister struct {
	*model
	b       *bundle
	classes []class
	counts  []count
	gates   []localGate // the bundle's gates, then its nodes that are atoms
	atoms   []int       // places in gates
	holds   []bool
	index   map[effect]int
	found   []option
}

type localGate struct {
	need    int32
	weights []int32 // by class
	inner   []int
}

// chooseGroups settles each group of several nodes both ways. The statuses are
// those of the bundle's nodes.
func (l *lister) chooseGroups(groups [][]int32, statuses []status, cost int32) {
	if len(groups) == 0 {
		l.classify(statuses)
		l.assign(0, cost)
		return
	}
	place := func(v int32) int { i, _ := slices.BinarySearch(l.b.nodes, v); return i }
	if statuses[place(groups[0][0])] != undecided {
		l.chooseGroups(groups[1:], statuses, cost)
		return
	}
	for extra, st := range []status{barred, taken} {
		settled := slices.Clone(statuses)
		for _, v := range groups[0] {
			settled[place(v)] = st
		}
		l.chooseGroups(groups[1:], settled, cost+int32(extra))
	}
}

func (l *lister) classify(statuses []status) {
	p, b := l.p, l.b
	l.classes = nil
	for i, v := range b.nodes {
		c := class{status: statuses[i]}
		for s := range l.sides {
			c.may[s] = l.may[s][v] && p.Root[v] != circuit.False
		}
		if root := slices.Index(b.rootGates, p.Root[v]); root >= 0 && !p.Agreeable[v] {
			c.need = 1 << root
		}
		j := slices.IndexFunc(l.classes, func(d class) bool {
			return d.status == c.status && d.may == c.may && l.twins[d.nodes[0]] == l.twins[v]
		})
		if j < 0 {
			j, l.classes = len(l.classes), append(l.classes, c)
		}
		l.classes[j].nodes = append(l.classes[j].nodes, v)
	}
	l.counts, l.gates, l.atoms = make([]count, len(l.classes)), nil, nil
	add := func(need int32, nodes, inner []int32) {
		g := localGate{need: need, weights: make([]int32, len(l.classes))}
		for j, c := range l.classes {
			for _, v := range nodes {
				if v == c.nodes[0] {
					g.weights[j]++
				}
			}
		}
		for _, in := range inner {
			g.inner = append(g.inner, slices.Index(b.gates, in))
		}
		l.gates = append(l.gates, g)
	}
	for _, id := range b.gates {
		add(p.Gates[id].Need, p.Gates[id].Nodes, p.Gates[id].Inner)
	}
	for _, src := range b.atoms {
		if src.gate != problem.None {
			l.atoms = append(l.atoms, slices.Index(b.gates, src.gate))
		} else {
			l.atoms = append(l.atoms, len(l.gates))
			twins := slices.DeleteFunc(slices.Clone(b.nodes), func(v int32) bool { return l.twins[v] != l.twins[src.node] })
			add(int32(slices.Index(twins, src.node)+1), twins, nil)
		}
	}
	l.holds = make([]bool, len(l.gates))
	for j := range l.classes {
		l.classes[j].counts = l.countsOf(&l.classes[j])
	}
}

// countsOf lists the ways to assign a class that can matter. A side's second or
// later member can leave it unless that makes some gate fail, so a side has no
// member, one, or just enough for a gate. That keeps a large class's list short.
func (l *lister) countsOf(c *class) []count {
	n, v := int32(len(c.nodes)), c.nodes[0]
	split := l.sides == 2
	if c.status == lying {
		return []count{{faulty: n}}
	} else if split && c.status == taken {
		return c.takenCounts()
	}
	var pivotal []int32
	for q := range n {
		if l.p.Pivotal(v, int(n), int(q+1)) {
			pivotal = append(pivotal, q+1)
		}
	}
	members := func(side int, faulty int32) []int32 {
		if !c.may[side] || !split && c.status == barred {
			return []int32{0}
		}
		list := []int32{0, 1}
		for _, q := range pivotal {
			if q-faulty > 1 {
				list = append(list, q-faulty)
			}
		}
		return list
	}
	var counts []count
	for f := int32(0); f == 0 || f <= n && split && c.status == undecided; f++ {
		for _, a := range members(0, f) {
			for _, b := range members(1, f) {
				if a+b+f <= n && (v != l.p.Target || a == 1) {
					counts = append(counts, count{[2]int32{a, b}, f})
				}
			}
		}
	}
	return counts
}

// takenCounts lists the ways to assign a class whose group is paid for. A liar
// gives all that a member does and needs nothing, so the only reason to stay
// honest is to be a side's anchor, and one node for each side is enough.
func (c *class) takenCounts() (counts []count) {
	n := int32(len(c.nodes))
	for _, side := range [][2]int32{{0, 0}, {1, 0}, {0, 1}, {1, 1}} {
		honest := side[0] + side[1]
		if honest == 0 || c.need != 0 && honest <= n && (side[0] == 0 || c.may[0]) && (side[1] == 0 || c.may[1]) {
			counts = append(counts, count{side, n - honest})
		}
	}
	return counts
}

func (l *lister) assign(j int, cost int32) {
	if j == len(l.classes) {
		l.record(cost)
		return
	}
	c := &l.classes[j]
	for _, l.counts[j] = range c.counts {
		switch {
		case c.status != undecided:
			l.assign(j+1, cost)
		case l.sides == 2:
			l.assign(j+1, cost+l.counts[j].faulty)
		default:
			l.assign(j+1, cost+l.counts[j].side[0])
		}
	}
}

func (l *lister) record(cost int32) {
	l.m.Tick(100 + 10*len(l.gates))
	var e effect
	for s := range l.sides {
		for i, g := range l.gates {
			var n int32
			for j, w := range g.weights {
				n += w * (l.counts[j].side[s] + l.counts[j].faulty)
			}
			for _, in := range g.inner {
				if l.holds[in] {
					n++
				}
			}
			l.holds[i] = n >= g.need
		}
		for bit, i := range l.atoms {
			if l.holds[i] {
				e.gives[s] |= 1 << bit
			}
		}
		for j, c := range l.counts {
			if c.side[s] > 0 {
				e.needs[s] |= l.classes[j].need
			}
		}
	}
	i, ok := l.index[e]
	if !ok {
		i, l.index[e] = len(l.found), len(l.found)
		l.found = append(l.found, option{cost: never})
	}
	if cost < l.found[i].cost {
		l.found[i] = option{effect: e, cost: cost, lean: int32(min(e.gives[1], 1)) - int32(min(e.gives[0], 1)), classes: l.classes, counts: slices.Clone(l.counts)}
	}
}

// place marks the nodes that an option puts on each side and makes faulty.
func (o *option) place(sides [2][]bool, faulty []bool) {
	for j, c := range o.classes {
		nodes := c.nodes
		for i, n := range []int32{o.counts[j].faulty, o.counts[j].side[0], o.counts[j].side[1]} {
			for _, v := range nodes[:n] {
				[][]bool{faulty, sides[0], sides[1]}[i][v] = true
			}
			nodes = nodes[n:]
		}
	}
}
