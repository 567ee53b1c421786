package circuit

import (
	"cmp"
	"math"
	"slices"
)

// A Component is a strongly connected part of the trust graph.
type Component struct {
	Nodes  []int32
	Quorum []int32 // the greatest quorum inside it
}

// Cores returns the components that hold a quorum, ordered by first member.
// Nodes marked in given, which may be nil, trust nobody and help every
// component without belonging to one.
//
// All components are pruned in one pass. Gates are vertices too, so a gate
// that mentions a member of its user's component lies in that component. Any
// other gate therefore has the value that the given nodes alone lend it, and
// every edge between components can be replaced by that constant.
func (c *Circuit) Cores(given []bool) []Component {
	n := len(c.Root)
	if given == nil {
		given = make([]bool, n)
	}
	part := c.Parts()
	linked := func(vertex, gate int32) bool { return part[vertex] == part[c.vertex(gate)] }

	outside := c.Eval(given)
	slack := make([]int32, len(c.Gates))
	for id := range c.Gates {
		g := &c.Gates[id]
		slack[id] = -g.Need
		for _, v := range g.Nodes {
			if given[v] || linked(v, int32(id)) {
				slack[id]++
			}
		}
		for _, in := range g.Inner {
			if outside[in] || linked(c.vertex(in), int32(id)) && slack[in] >= 0 {
				slack[id]++
			}
		}
	}
	alive := make([]bool, n)
	for v, g := range c.Root {
		alive[v] = linked(int32(v), g) || outside[g]
	}
	c.prune(alive, given, linked, slack)

	byPart := map[int32]*Component{}
	for v := range int32(n) {
		if alive[v] && !given[v] {
			if byPart[part[v]] == nil {
				byPart[part[v]] = &Component{}
			}
			byPart[part[v]].Quorum = append(byPart[part[v]].Quorum, v)
		}
	}
	for v := range int32(n) {
		if comp := byPart[part[v]]; comp != nil {
			comp.Nodes = append(comp.Nodes, v)
		}
	}
	cores := make([]Component, 0, len(byPart))
	for _, comp := range byPart {
		cores = append(cores, *comp)
	}
	slices.SortFunc(cores, func(a, b Component) int { return cmp.Compare(a.Nodes[0], b.Nodes[0]) })
	return cores
}

// vertex numbers a gate after all the nodes.
func (c *Circuit) vertex(gate int32) int32 { return int32(len(c.Root)) + gate }

// Parts labels each node, and after them each gate, with its strongly connected
// component. It is Tarjan's algorithm.
func (c *Circuit) Parts() []int32 {
	n := int32(len(c.Root))
	// A vertex has 0 until it is seen, its height while it is on the stack, and then a negative label.
	part := make([]int32, len(c.Root)+len(c.Gates))
	stack := make([]int32, 0, len(part))
	var visit func(v int32) int32
	// visit returns the lowest height on the stack that v is found to reach.
	visit = func(v int32) int32 {
		if part[v] < 0 {
			return math.MaxInt32
		} else if part[v] > 0 {
			return part[v]
		}
		stack = append(stack, v)
		part[v] = int32(len(stack))
		low := part[v]
		if v < n {
			low = min(low, visit(c.vertex(c.Root[v])))
		} else {
			for _, u := range c.Gates[v-n].Nodes {
				low = min(low, visit(u))
			}
			for _, in := range c.Gates[v-n].Inner {
				low = min(low, visit(c.vertex(in)))
			}
		}
		if low == part[v] {
			for _, u := range stack[low-1:] {
				part[u] = -v - 1
			}
			stack = stack[:low-1]
		}
		return low
	}
	for v := range int32(len(part)) {
		visit(v)
	}
	return part
}
