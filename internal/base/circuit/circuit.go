// Package circuit holds quorum sets as a shared graph of threshold gates over
// numbered nodes, with one copy of each distinct set and inner set.
package circuit

import (
	"encoding/binary"
	"slices"
)

// Every circuit starts with these two constant gates.
const (
	False int32 = iota
	True
)

// A Gate holds when at least Need of its members do. A repeated member counts
// each time.
type Gate struct {
	Need  int32
	Nodes []int32
	Inner []int32
}

// Size is the number of members.
func (g *Gate) Size() int32 { return int32(len(g.Nodes) + len(g.Inner)) }

// A Circuit is immutable. An inner gate always precedes the gates that use it.
type Circuit struct {
	Gates []Gate
	Root  []int32 // each node's quorum set

	NodeUsers [][]int32 // the gates that list a node
	GateUsers [][]int32 // the gates that list a gate
	Owners    [][]int32 // the nodes whose root a gate is
}

// A Builder collects distinct gates.
type Builder struct {
	gates []Gate
	known map[string]int32
	key   []byte
}

// NewBuilder returns a builder that holds the two constants.
func NewBuilder() *Builder {
	return &Builder{gates: []Gate{False: {Need: 1}, True: {}}, known: map[string]int32{}}
}

// Gate returns a gate that was added.
func (b *Builder) Gate(id int32) Gate { return b.gates[id] }

// Add returns the gate with exactly these members. It keeps the slices.
func (b *Builder) Add(need int32, nodes, inner []int32) int32 {
	slices.Sort(nodes)
	slices.Sort(inner)
	key := binary.LittleEndian.AppendUint32(b.key[:0], uint32(need))
	for _, v := range nodes {
		key = binary.LittleEndian.AppendUint32(key, uint32(v))
	}
	for _, g := range inner {
		key = binary.LittleEndian.AppendUint32(key, uint32(^g))
	}
	b.key = key
	id, ok := b.known[string(key)]
	if !ok {
		id = int32(len(b.gates))
		b.known[string(key)] = id
		b.gates = append(b.gates, Gate{Need: need, Nodes: nodes, Inner: inner})
	}
	return id
}

// Fold is Add after constants and one-member gates are folded away, so that
// the result is a constant or has 1 <= Need <= Size and no constant member.
func (b *Builder) Fold(need int32, nodes, inner []int32) int32 {
	kept := inner[:0]
	for _, id := range inner {
		switch g := &b.gates[id]; {
		case id == True:
			need--
		case id == False:
		case g.Need == 1 && len(g.Nodes) == 1 && len(g.Inner) == 0:
			nodes = append(nodes, g.Nodes[0])
		default:
			kept = append(kept, id)
		}
	}
	switch {
	case need <= 0:
		return True
	case int(need) > len(nodes)+len(kept):
		return False
	case len(nodes) == 0 && len(kept) == 1:
		return kept[0]
	}
	return b.Add(need, nodes, kept)
}

// Build finishes the circuit, leaving out the gates that no root reaches. It uses the builder up.
func (b *Builder) Build(root []int32) *Circuit {
	used := make([]bool, len(b.gates))
	used[False], used[True] = true, true
	for _, g := range root {
		used[g] = true
	}
	for id, g := range slices.Backward(b.gates) {
		if used[id] {
			for _, in := range g.Inner {
				used[in] = true
			}
		}
	}
	c := &Circuit{Root: root, Gates: b.gates[:0]}
	renamed := make([]int32, len(b.gates))
	for id, g := range b.gates {
		if !used[id] {
			continue
		}
		for i, in := range g.Inner {
			g.Inner[i] = renamed[in]
		}
		renamed[id] = int32(len(c.Gates))
		c.Gates = append(c.Gates, g)
	}
	for v, g := range root {
		root[v] = renamed[g]
	}
	c.NodeUsers = invert(len(root), len(c.Gates), func(g int) []int32 { return c.Gates[g].Nodes })
	c.GateUsers = invert(len(c.Gates), len(c.Gates), func(g int) []int32 { return c.Gates[g].Inner })
	c.Owners = invert(len(c.Gates), len(root), func(v int) []int32 { return root[v : v+1] })
	return c
}

// invert reverses a relation, with all the lists in one allocation.
func invert(targets, sources int, of func(int) []int32) [][]int32 {
	count, total := make([]int32, targets), 0
	for s := range sources {
		for _, t := range of(s) {
			count[t]++
			total++
		}
	}
	lists, store := make([][]int32, targets), make([]int32, total)
	for t, n := range count {
		lists[t], store = store[:0:n], store[n:]
	}
	for s := range sources {
		for _, t := range of(s) {
			lists[t] = append(lists[t], int32(s))
		}
	}
	return lists
}

// Eval returns the value of every gate when the marked nodes hold.
func (c *Circuit) Eval(holds []bool) []bool {
	value := make([]bool, len(c.Gates))
	for id := range c.Gates {
		g := &c.Gates[id]
		value[id] = count(g.Nodes, holds)+count(g.Inner, value) >= g.Need
	}
	return value
}

func count(members []int32, holds []bool) (n int32) {
	for _, m := range members {
		if holds[m] {
			n++
		}
	}
	return n
}

// Reach marks the nodes in from and all that they transitively trust.
func (c *Circuit) Reach(from []bool) []bool {
	nodes, gates := slices.Clone(from), make([]bool, len(c.Gates))
	var todo []int32
	visit := func(g int32) {
		if !gates[g] {
			gates[g] = true
			todo = append(todo, g)
		}
	}
	for v, in := range from {
		if in {
			visit(c.Root[v])
		}
	}
	for len(todo) > 0 {
		g := &c.Gates[todo[len(todo)-1]]
		todo = todo[:len(todo)-1]
		for _, v := range g.Nodes {
			nodes[v] = true
			visit(c.Root[v])
		}
		for _, in := range g.Inner {
			visit(in)
		}
	}
	return nodes
}

// EachNode visits every mention of a node under a gate.
func (c *Circuit) EachNode(gate int32, visit func(int32)) {
	for _, v := range c.Gates[gate].Nodes {
		visit(v)
	}
	for _, in := range c.Gates[gate].Inner {
		c.EachNode(in, visit)
	}
}
