package problem

import (
	"slices"

	"github.com/quorate/quorate/internal/base/circuit"
)

// CoreParts returns node lists such that every quorum that counts contains one
// that lies within a single list, agreeable nodes aside. Each list is a quorum.
// There are none exactly when no quorum counts.
//
// Without a target they are the greatest quorums of the strongly connected
// components. Trust among a quorum's known members leads to some component that
// it never leaves, and the members there need no other known ones.
func (p *Problem) CoreParts() [][]int32 {
	if p.Target != None {
		alive := p.Reach(p.Marks(p.Anchor))
		if p.Prune(alive, nil); !alive[p.Target] {
			return nil
		}
		return [][]int32{Members(alive)}
	}
	var parts [][]int32
	for _, comp := range p.Cores(p.Agreeable) {
		parts = append(parts, comp.Quorum)
	}
	return parts
}

// Core returns the problem of all CoreParts, which is empty if no quorum counts.
// It has the same minimal quorums and blocking sets as p.
func (p *Problem) Core() *Problem { return p.Within(slices.Concat(p.CoreParts()...)) }

// Components returns the strongly connected components of the known nodes that
// can be satisfied at all. Whoever is faulty, each side of a split can be cut
// down to lie within one, agreeable nodes aside.
func (p *Problem) Components() [][]int32 {
	var comps [][]int32
	part, index := p.Parts(), map[int32]int{}
	for v, root := range p.Root {
		if root == circuit.False || p.Agreeable[v] {
			continue
		}
		i, ok := index[part[v]]
		if !ok {
			i, index[part[v]] = len(comps), len(comps)
			comps = append(comps, nil)
		}
		comps[i] = append(comps[i], int32(v))
	}
	return comps
}

// Trusted returns the target and the nodes that it transitively trusts.
func (p *Problem) Trusted() []int32 { return Members(p.Reach(p.Marks(p.Anchor))) }

// Survivors returns the greatest quorum when the marked nodes are down, or nil
// if it has no anchor.
func (p *Problem) Survivors(down func(v int32) bool) []bool {
	alive := p.Marks(func(v int32) bool { return !down(v) })
	p.Prune(alive, nil)
	for v, in := range alive {
		if in && p.Anchor(int32(v)) {
			return alive
		}
	}
	return nil
}
