package circuit

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/graph/topo"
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

// Parts labels each node, and after them each gate, with its strongly connected
// component.
func (c *Circuit) Parts() []int32 {
	part := make([]int32, len(c.Root)+len(c.Gates))
	// Vertices left out of the graph are components of their own.
	for v := range part {
		part[v] = int32(-v - 1)
	}
	for i, members := range topo.TarjanSCC(newTrustGraph(c)) {
		for _, m := range members {
			part[m.ID()] = int32(i)
		}
	}
	return part
}
