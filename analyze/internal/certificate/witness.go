package certificate

import "slices"

// holds evaluates an entry.
func (p *Problem) holds(e int, counts func(int) bool) bool {
	if e < p.Nodes {
		return counts(e)
	}
	met := 0
	for _, inner := range p.Gates[e].Entries {
		if p.holds(inner, counts) {
			met++
		}
	}
	return met >= p.Gates[e].Need
}

// anchors reports whether a node makes a quorum count: the target on its side, and otherwise any with a known set.
func (p *Problem) anchors(v, side int) bool {
	return v == p.Target && side == 0 || p.Root[v] >= 0 && (p.Target < 0 || side == 1)
}

// survives reports whether a quorum is left without some nodes. Liars count for it.
func (p *Problem) survives(lost []bool) bool {
	alive := make([]bool, p.Nodes)
	for v := range alive {
		alive[v] = p.Root[v] != Never && !lost[v]
	}
	falls := func(root int) bool { return p.holds(root, func(v int) bool { return !alive[v] }) }
	if p.Kind == Splitting {
		falls = func(root int) bool { return !p.holds(root, func(v int) bool { return alive[v] || p.Liar[v] }) }
	}
	for changed := true; changed; {
		changed = false
		for v, root := range p.Root {
			if alive[v] && root >= 0 && falls(root) {
				alive[v], changed = false, true
			}
		}
	}
	for v := range alive {
		if alive[v] && p.anchors(v, 0) {
			return true
		}
	}
	return false
}

// witnessSize returns the number of groups that fail, if they do halt, or fork these two sides.
func (p *Problem) witnessSize(failing []int, sides [2][]int) (size int, ok bool) {
	fails, groups := make([]bool, p.Nodes), map[int]bool{}
	for _, v := range failing {
		if p.Group[v] == Never {
			return 0, false
		}
		fails[v], groups[p.Group[v]] = true, true
	}
	if p.Kind != Splitting {
		return len(groups), !p.survives(fails)
	}
	var in [2][]bool
	for side, nodes := range sides {
		in[side] = make([]bool, p.Nodes)
		for _, v := range nodes {
			in[side][v] = true
		}
	}
	for side, nodes := range sides {
		counts := func(v int) bool { return in[side][v] || fails[v] || p.Liar[v] }
		for _, v := range nodes {
			if fails[v] || in[1-side][v] || p.Root[v] == Never || p.Root[v] != Always && !p.holds(p.Root[v], counts) {
				return 0, false
			}
		}
		if !slices.ContainsFunc(nodes, func(v int) bool { return p.anchors(v, side) }) {
			return 0, false
		}
	}
	return len(groups), true
}
