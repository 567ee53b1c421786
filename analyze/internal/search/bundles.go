package search

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// divide labels each node with its bundle. It joins the nodes of each innermost
// set, smallest first, and then those of each group, as far as the limits allow.
func divide(p *problem.Problem, twins []int32) []int32 {
	label, members := make([]int32, p.Len()), make([][]int32, p.Len())
	for v := range int32(p.Len()) {
		label[v], members[v] = v, []int32{v}
	}
	join := func(nodes []int32) {
		var labels, all []int32
		for _, v := range nodes {
			labels = append(labels, label[v])
		}
		slices.Sort(labels)
		if labels = slices.Compact(labels); len(labels) < 2 {
			return
		}
		for _, l := range labels {
			all = append(all, members[l]...)
		}
		if fits(p, all, maxStates, twins) {
			for _, v := range all {
				label[v] = labels[0]
			}
			members[labels[0]] = all
		}
	}
	var leaves [][]int32
	for _, g := range p.Gates {
		if len(g.Inner) == 0 && len(g.Nodes) > 1 {
			leaves = append(leaves, g.Nodes)
		}
	}
	slices.SortStableFunc(leaves, func(a, b []int32) int { return len(a) - len(b) })
	_, groups := p.Groups()
	for _, nodes := range slices.Concat(leaves, groups) {
		if len(nodes) > 1 {
			join(nodes)
		}
	}
	return label
}

// fits reports whether a bundle's assignments are few enough to list, when only
// their number matters among nodes of one class and one group.
func fits(p *problem.Problem, nodes []int32, limit int, twins []int32) bool {
	sizes, groups := map[int32]int{}, map[int32]int{}
	for _, v := range nodes {
		sizes[twins[v]]++
		groups[p.Group[v]]++
	}
	states := 1
	for g, n := range groups {
		if n > 1 && g != problem.None {
			states = min(states*2, maxStates+1)
		}
	}
	if len(sizes) == 1 && states <= 2 && len(p.NodeUsers[nodes[0]]) <= fewUsers {
		return true // see countsOf
	}
	for _, n := range sizes {
		n = min(n, 100)
		states = min(states*(n+1)*(n+2)*(n+3)/6, maxStates+1)
	}
	return states <= limit
}
