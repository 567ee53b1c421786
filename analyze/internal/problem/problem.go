// Package problem prepares a network for the engines: assumptions are folded
// into the circuit, and what cannot matter to a question is cut away.
package problem

import (
	"crypto/sha256"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/quorate/quorate/internal/base/circuit"
	"github.com/quorate/quorate/quorum"
)

// None stands for no node, or no group.
const None int32 = -1

// A Problem is a network in which every set that is sought consists of groups.
// When nodes are counted, each is a group of its own.
//
// A quorum counts only if it has an anchor: the target if there is one, and
// otherwise any node that is not agreeable.
type Problem struct {
	*circuit.Circuit
	Origin    []int32 // each node's number in the network, ascending
	Group     []int32 // None: free to use in a quorum, and never fails
	Agreeable []bool
	Target    int32
}

// A Spec says how to read a network.
type Spec struct {
	Down, Faulty quorum.NodeSet
	Honest       quorum.NodeSet // the nodes that may be members of a quorum
	Group        func(v int) int32
	Target       int32

	// Direct asks about the target's own set alone. A stand-in owns that set,
	// and every real node, the target too, is agreeable.
	Direct bool
}

// New builds a problem whose nodes have the network's numbers.
func New(net *quorum.Network, spec Spec) *Problem {
	n := net.Len()
	p := &Problem{Origin: make([]int32, n), Group: make([]int32, n), Agreeable: make([]bool, n), Target: spec.Target}
	b := circuit.NewBuilder()
	var add func(s *quorum.Set) int32
	add = func(s *quorum.Set) int32 {
		need := int32(min(s.Threshold, s.Size()+1))
		nodes, inner := make([]int32, 0, len(s.Validators)), make([]int32, len(s.InnerSets))
		for _, id := range s.Validators {
			if v, _ := net.Index(id); spec.Faulty.Has(v) {
				need--
			} else if !spec.Down.Has(v) {
				nodes = append(nodes, int32(v))
			}
		}
		for i := range s.InnerSets {
			inner[i] = add(&s.InnerSets[i])
		}
		return b.Fold(need, nodes, inner)
	}
	root, done := make([]int32, n), map[*quorum.Set]int32{}
	for v := range n {
		node := net.Node(v)
		p.Origin[v], p.Group[v] = int32(v), spec.Group(v)
		switch {
		case spec.Down.Has(v) || spec.Faulty.Has(v):
			p.Group[v] = None
		case !spec.Direct && (node.QuorumSet == nil || !spec.Honest.Has(v)):
		case spec.Direct || node.Assumed == quorum.Agreeable:
			root[v], p.Agreeable[v] = circuit.True, true
		default:
			if _, ok := done[node.QuorumSet]; !ok {
				done[node.QuorumSet] = add(node.QuorumSet)
			}
			root[v] = done[node.QuorumSet]
		}
	}
	includeSelf(b, root)
	if spec.Direct {
		root = append(root, add(net.Node(int(spec.Target)).QuorumSet))
		p.Origin, p.Group, p.Agreeable = append(p.Origin, int32(n)), append(p.Group, None), append(p.Agreeable, false)
		p.Target = int32(n)
	}
	p.Circuit = b.Build(root)
	return p
}

// includeSelf rewrites "k of the others" as "k+1 of all" where that gives
// several nodes the same set, which makes them twins. A node is in every quorum
// that must satisfy it, so nothing else changes.
func includeSelf(b *circuit.Builder, root []int32) {
	owners := map[int32]int{}
	for _, g := range root {
		owners[g]++
	}
	adopters := map[int32][]int32{}
	for v, id := range root {
		if g := b.Gate(id); owners[id] == 1 && len(g.Nodes) > 0 && !slices.Contains(g.Nodes, int32(v)) {
			whole := b.Add(g.Need+1, append(slices.Clone(g.Nodes), int32(v)), slices.Clone(g.Inner))
			adopters[whole] = append(adopters[whole], int32(v))
		}
	}
	for whole, nodes := range adopters {
		if len(nodes)+owners[whole] > 1 {
			for _, v := range nodes {
				root[v] = whole
			}
		}
	}
}

// Len is the number of nodes.
func (p *Problem) Len() int { return len(p.Root) }

// Hash is the same for two problems only if they are equal in every part.
func (p *Problem) Hash() [sha256.Size]byte {
	var text []byte
	add := func(list ...int32) {
		text = binary.AppendUvarint(text, uint64(len(list)))
		for _, n := range list {
			text = binary.AppendVarint(text, int64(n))
		}
	}
	for _, list := range [][]int32{{p.Target}, p.Origin, p.Group, Members(p.Agreeable), p.Root} {
		add(list...)
	}
	for _, g := range p.Gates {
		add(g.Need)
		add(g.Nodes...)
		add(g.Inner...)
	}
	return sha256.Sum256(text)
}

// Index returns the node that has the given number in the network.
func (p *Problem) Index(origin int32) int32 {
	i, _ := slices.BinarySearch(p.Origin, origin)
	return int32(i)
}

// Anchor reports whether a quorum with v in it counts.
func (p *Problem) Anchor(v int32) bool {
	return v == p.Target || p.Target == None && !p.Agreeable[v]
}

// Marks returns the nodes for which in is true, as flags.
func (p *Problem) Marks(in func(v int32) bool) []bool {
	marks := make([]bool, p.Len())
	for v := range marks {
		marks[v] = in(int32(v))
	}
	return marks
}

// Members lists the marked nodes.
func Members(marks []bool) []int32 {
	var nodes []int32
	for v, in := range marks {
		if in {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}

// Untargeted returns the problem in which any known node is an anchor.
func (p *Problem) Untargeted() *Problem {
	q := *p
	q.Target = None
	return &q
}

// Within returns the problem of the given nodes, and the agreeable ones that
// they list, with everyone else down.
func (p *Problem) Within(nodes []int32) *Problem { return p.rebuild(nodes, false) }

// Around is Within, except that the other nodes that they list remain. Those
// are in no quorum but may be faulty.
func (p *Problem) Around(nodes []int32) *Problem { return p.rebuild(nodes, true) }

// rebuild takes time in proportion to its result, not to p.
func (p *Problem) rebuild(honest []int32, keepListed bool) *Problem {
	isHonest, gates := make(map[int32]bool, len(honest)), map[int32]int32{circuit.True: circuit.True}
	var visit func(g int32)
	visit = func(g int32) {
		if _, seen := gates[g]; seen {
			return
		}
		gates[g] = circuit.False
		for _, v := range p.Gates[g].Nodes {
			if p.Agreeable[v] || keepListed && p.Group[v] != None {
				isHonest[v] = isHonest[v] || p.Agreeable[v]
			}
		}
		for _, in := range p.Gates[g].Inner {
			visit(in)
		}
	}
	for _, v := range honest {
		isHonest[v] = true
		visit(p.Root[v])
	}
	kept := slices.Sorted(maps.Keys(isHonest))

	b := circuit.NewBuilder()
	for _, id := range slices.Sorted(maps.Keys(gates)) {
		g := &p.Gates[id]
		nodes, inner := make([]int32, 0, len(g.Nodes)), make([]int32, len(g.Inner))
		for _, v := range g.Nodes {
			if i, ok := slices.BinarySearch(kept, v); ok {
				nodes = append(nodes, int32(i))
			}
		}
		for i, in := range g.Inner {
			inner[i] = gates[in]
		}
		gates[id] = b.Fold(g.Need, nodes, inner)
	}

	n := len(kept)
	q := &Problem{Origin: make([]int32, n), Group: make([]int32, n), Agreeable: make([]bool, n), Target: None}
	root := make([]int32, n)
	for i, v := range kept {
		q.Origin[i], q.Group[i], q.Agreeable[i] = p.Origin[v], p.Group[v], p.Agreeable[v]
		if isHonest[v] {
			if root[i] = gates[p.Root[v]]; v == p.Target {
				q.Target = int32(i)
			}
		}
	}
	q.Circuit = b.Build(root)
	return q
}
