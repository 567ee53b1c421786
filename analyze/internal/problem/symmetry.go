package problem

import (
	"encoding/binary"
	"slices"
)

// Twins numbers the classes of nodes that have the same quorum set and the same
// places in all others. Swapping two of a class changes nothing, groups aside.
func (p *Problem) Twins() []int32 {
	class, known := make([]int32, p.Len()), map[string]int32{}
	var key []byte
	for v := range int32(p.Len()) {
		key = p.signature(key[:0], v, p.NodeUsers[v])
		id, ok := known[string(key)]
		if !ok {
			id = int32(len(known))
			known[string(key)] = id
		}
		class[v] = id
	}
	return class
}

func (p *Problem) signature(key []byte, v int32, users []int32) []byte {
	var flags byte
	for i, on := range []bool{p.Agreeable[v], v == p.Target, p.Group[v] == None} {
		if on {
			flags |= 1 << i
		}
	}
	key = binary.LittleEndian.AppendUint32(append(key, flags), uint32(p.Root[v]))
	for _, g := range users {
		key = binary.LittleEndian.AppendUint32(key, uint32(g))
	}
	return key
}

// A Unit is a list of interchangeable groups, so that a set is described by its
// level in each unit: how many of them it has. The first ones stand for all.
type Unit struct {
	Groups  []int32
	Members [][]int32 // of each group
	Cluster int       // the first of the adjacent units that are interchangeable with it
	Peers   int       // how many those are
}

// Units divides the groups into units. Twins that are groups by themselves form
// one. So do groups that are alike organisations; where instead each node of
// those is a group, each organisation is a unit and together they are a cluster.
func (p *Problem) Units() []Unit {
	twins := p.Twins()
	ids, members := p.Groups()
	var units []Unit
	type kind struct {
		twin  int32
		shape string
	}
	index := map[kind]int{}
	for i, nodes := range members {
		k := kind{twin: twins[nodes[0]]}
		if len(nodes) > 1 {
			k = kind{None, p.shape(nodes, twins)}
		}
		u, ok := index[k]
		if !ok || k == (kind{twin: None}) {
			u, index[k] = len(units), len(units)
			units = append(units, Unit{})
		}
		units[u].Groups = append(units[u].Groups, ids[i])
		units[u].Members = append(units[u].Members, nodes)
	}

	first := map[string]int{}
	for u := range units {
		units[u].Cluster = u
		if len(units[u].Members[0]) > 1 {
			continue
		}
		if shape := p.shape(slices.Concat(units[u].Members...), twins); shape != "" {
			if _, ok := first[shape]; !ok {
				first[shape] = u
			}
			units[u].Cluster = first[shape]
		}
	}
	slices.SortStableFunc(units, func(a, b Unit) int { return a.Cluster - b.Cluster })
	for start, end := 0, 0; start < len(units); start = end {
		for end < len(units) && units[end].Cluster == units[start].Cluster {
			end++
		}
		for u := start; u < end; u++ {
			units[u].Cluster, units[u].Peers = start, end-start
		}
	}
	return units
}

// shape describes twins that are listed only by one inner set, which lists
// nothing else. Two such organisations with the same shape can be swapped. It
// is "" for any other nodes.
func (p *Problem) shape(nodes, twins []int32) string {
	v := nodes[0]
	if len(p.NodeUsers[v]) != 1 || slices.ContainsFunc(nodes, func(u int32) bool { return twins[u] != twins[v] }) {
		return ""
	}
	id := p.NodeUsers[v][0]
	g := &p.Gates[id]
	if int(g.Size()) != len(nodes) || len(p.Owners[id]) > 0 {
		return ""
	}
	return string(p.signature(nil, v, append([]int32{g.Need, g.Size()}, p.GateUsers[id]...)))
}

// Pivotal reports whether some gate can hold with q of v's n twins and fail
// with one fewer. A minimal quorum has such a number of them, or none, or one
// that is its only anchor.
func (p *Problem) Pivotal(v int32, n, q int) bool {
	// This holds for a gate that lists the twins several times too, since its size counts each.
	return slices.ContainsFunc(p.NodeUsers[v], func(id int32) bool {
		g := &p.Gates[id]
		return q <= int(g.Need) && int(g.Need) <= q+int(g.Size())-n
	})
}

// QuorumLevels returns the levels, ascending and without 0, that a minimal
// quorum can have in each unit. A minimal blocking set that takes any of a
// unit's n groups leaves one fewer than such a level, since each of its members
// is all that it shares with some minimal quorum.
func (p *Problem) QuorumLevels(units []Unit) [][]int {
	levels := make([][]int, len(units))
	var alone func(g, v int32) bool
	alone = func(g, v int32) bool {
		need := p.Gates[g].Need
		for _, u := range p.Gates[g].Nodes {
			if u == v || p.Agreeable[u] || p.Group[u] == None {
				need--
			}
		}
		for _, in := range p.Gates[g].Inner {
			if alone(in, v) {
				need--
			}
		}
		return need <= 0
	}
	for u, unit := range units {
		v, n := unit.Members[0][0], len(unit.Groups)
		for q := 1; q <= n; q++ {
			if len(unit.Members[0]) > 1 || p.Pivotal(v, n, q) ||
				q == 1 && (v == p.Target || p.Anchor(v) && alone(p.Root[v], v)) {
				levels[u] = append(levels[u], q)
			}
		}
	}
	return levels
}

// BlockingLevels is QuorumLevels for minimal blocking sets.
func (p *Problem) BlockingLevels(units []Unit) [][]int {
	levels := p.QuorumLevels(units)
	for u := range levels {
		for i, q := range levels[u] {
			levels[u][i] = len(units[u].Groups) - q + 1
		}
		slices.Reverse(levels[u])
	}
	return levels
}
