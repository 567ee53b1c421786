package circuit

import (
	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/iterator"
)

// vertex numbers a gate after all the nodes.
func (c *Circuit) vertex(gate int32) int32 { return int32(len(c.Root)) + gate }

// trustGraph shows a circuit to gonum without copying its edges. It leaves out
// vertices that plainly lie on no cycle.
type trustGraph struct {
	c        *Circuit
	vertices []vertex
}

type vertex int64

func (v *vertex) ID() int64 { return int64(*v) }

func newTrustGraph(c *Circuit) trustGraph {
	g := trustGraph{c, make([]vertex, len(c.Root)+len(c.Gates))}
	for i := range g.vertices {
		g.vertices[i] = vertex(i)
	}
	return g
}

func (g trustGraph) Node(id int64) graph.Node { return &g.vertices[id] }

func (g trustGraph) Nodes() graph.Nodes {
	var list []graph.Node
	for v, root := range g.c.Root {
		if root > True && len(g.c.NodeUsers[v]) > 0 {
			list = append(list, &g.vertices[v])
		}
	}
	return iterator.NewOrderedNodes(list)
}

func (g trustGraph) From(id int64) graph.Nodes {
	n := int64(len(g.c.Root))
	if id < n {
		return g.list(nil, g.c.Root[id:id+1])
	}
	return g.list(g.c.Gates[id-n].Nodes, g.c.Gates[id-n].Inner)
}

func (g trustGraph) To(id int64) graph.Nodes {
	n := int64(len(g.c.Root))
	if id < n {
		return g.list(nil, g.c.NodeUsers[id])
	}
	return g.list(g.c.Owners[id-n], g.c.GateUsers[id-n])
}

func (g trustGraph) list(nodes, gates []int32) graph.Nodes {
	list := make([]graph.Node, 0, len(nodes)+len(gates))
	for _, v := range nodes {
		list = append(list, &g.vertices[v])
	}
	for _, id := range gates {
		list = append(list, &g.vertices[g.c.vertex(id)])
	}
	return iterator.NewOrderedNodes(list)
}

func (g trustGraph) HasEdgeFromTo(from, to int64) bool { return g.Edge(from, to) != nil }

func (g trustGraph) HasEdgeBetween(x, y int64) bool {
	return g.HasEdgeFromTo(x, y) || g.HasEdgeFromTo(y, x)
}

func (g trustGraph) Edge(from, to int64) graph.Edge {
	for it := g.From(from); it.Next(); {
		if it.Node().ID() == to {
			return edge{g.Node(from), it.Node()}
		}
	}
	return nil
}

type edge struct{ from, to graph.Node }

func (e edge) From() graph.Node         { return e.from }
func (e edge) To() graph.Node           { return e.to }
func (e edge) ReversedEdge() graph.Edge { return edge{e.to, e.from} }
