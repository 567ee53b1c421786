package certificate

import "slices"

// This file bounds from below how many open groups must fail for a gate to hold on one side, or one
// on each. Entries that share no node and no open group are paid for apart, so their costs add up.
// Where entries are tangled in a way that no rule here undoes, the bound is only weaker.

// Infinite is the cost of what cannot be.
const Infinite = 1 << 20

// single is the cost of one entry on one side.
func (s *State) single(side, e int) int {
	switch {
	case s.struck[side][e]:
		return Infinite
	case e < s.Nodes && (s.free[side][e] || s.failed(e)):
		return 0
	case e < s.Nodes && s.Open(e):
		return 1
	case e < s.Nodes:
		return Infinite
	case s.trying == 0 && s.memo[side][e] >= 0:
		return s.memo[side][e]
	}
	var cost int
	if g := s.Gates[e]; s.apart[e] {
		cost = s.sumOfCheapest(side, g)
	} else {
		var wants [2]Gate
		wants[side] = g
		cost = s.Cost(wants)
	}
	if s.trying == 0 {
		s.memo[side][e] = cost
	}
	return cost
}

// sumOfCheapest is what Cost comes to for one gate whose entries have no group in common.
func (s *State) sumOfCheapest(side int, g Gate) (sum int) {
	if g.Need <= 0 {
		return 0
	} else if g.Need > len(g.Entries) {
		return Infinite
	}
	s.Work += int64(len(g.Entries))
	need, costs := g.Need, make([]int, 0, 32)
	for _, e := range g.Entries {
		if cost := s.single(side, e); s.Facts[side][e] == Yes {
			sum, need = sum+cost, need-1
		} else if cost > 0 {
			costs = append(costs, cost)
		} else {
			need--
		}
	}
	slices.Sort(costs)
	for _, cost := range costs[:max(0, need)] {
		sum += cost
	}
	return min(sum, Infinite)
}

// Cost is the bound for one gate on each side. The zero gate asks for nothing.
func (s *State) Cost(wants [2]Gate) int {
	for side := range wants {
		g := &wants[side]
		for g.Need == 1 && len(g.Entries) == 1 && g.Entries[0] >= s.Nodes {
			if s.struck[side][g.Entries[0]] {
				return Infinite
			}
			*g = s.Gates[g.Entries[0]]
		}
		if g.Need > len(g.Entries) {
			return Infinite
		} else if g.Need <= 0 {
			*g = Gate{}
		}
	}
	// least[a*width+b] is the least cost of a entries on the first side and b on the second, or of enough.
	needA, needB, width := wants[0].Need, wants[1].Need, wants[1].Need+1
	if s.Work += int64(500 + (needA+1)*width); s.Work > MostWork {
		return 0
	}
	least, next := slices.Repeat([]int32{Infinite}, (needA+1)*width), make([]int32, (needA+1)*width)
	least[0] = 0
	for _, c := range s.clusters(wants) {
		for i := range next {
			next[i] = Infinite
		}
		fromA, fromB := s.known(0, c.entries[0]), s.known(1, c.entries[1])
		for i := fromA; i <= max(fromA, min(len(c.entries[0]), needA)); i++ {
			for j := fromB; j <= max(fromB, min(len(c.entries[1]), needB)); j++ {
				if s.Work += int64(len(least)); s.Work > MostWork {
					return 0
				}
				cost := int32(s.clusterCost(c, i, j))
				for a := 0; a <= needA && cost < Infinite; a++ {
					row := next[min(a+i, needA)*width:]
					for b, sofar := range least[a*width : (a+1)*width] {
						row[min(b+j, needB)] = min(row[min(b+j, needB)], sofar+cost)
					}
				}
			}
		}
		least, next = next, least
	}
	return int(least[len(least)-1])
}

// known counts the entries that a case has said to hold.
func (s *State) known(side int, entries []int) (n int) {
	for _, e := range entries {
		if s.Facts[side][e] == Yes {
			n++
		}
	}
	return n
}

// A cluster is entries of both sides that are tied together by nodes or open groups.
type cluster struct {
	entries [2][]int
	groups  int // how many open groups it has
	group   int // one of them
}

func (s *State) clusters(wants [2]Gate) (all []cluster) {
	entries := slices.Concat(wants[0].Entries, wants[1].Entries)
	parent := make([]int, len(entries))
	find := func(i int) int {
		for ; parent[i] != i; i = parent[i] {
			parent[i] = parent[parent[i]]
		}
		return i
	}
	var units []int // the nodes and open groups met, each of which has its first entry in s.owner
	for i, e := range entries {
		parent[i] = i
		s.Work += int64(len(s.Leaves[e]))
		for _, v := range s.Leaves[e] {
			unit := v
			if s.Open(v) {
				unit = s.Group[v]
			}
			if s.failed(v) {
				continue
			} else if s.owner[unit] == 0 {
				s.owner[unit], units = i+1, append(units, unit)
			}
			parent[find(i)] = find(s.owner[unit] - 1)
		}
	}
	byFirst := make([]cluster, len(entries))
	for i, e := range entries {
		c, side := &byFirst[find(i)], min(1, max(0, i+1-len(wants[0].Entries)))
		c.entries[side] = append(c.entries[side], e)
	}
	for _, unit := range units {
		if c := &byFirst[find(s.owner[unit]-1)]; s.Open(unit) {
			c.groups, c.group = c.groups+1, unit
		}
		s.owner[unit] = 0
	}
	return slices.DeleteFunc(byFirst, func(c cluster) bool { return c.entries[0] == nil && c.entries[1] == nil })
}

// clusterCost is the bound for i of a cluster's entries on the first side, and j on the second.
func (s *State) clusterCost(c cluster, i, j int) int {
	a, b := c.entries[0], c.entries[1]
	wants := [2]Gate{{i, a}, {j, b}}
	isGate := func(entries []int) bool { return len(entries) == 1 && entries[0] >= s.Nodes }
	switch {
	case i == 0 && j == 0:
		return 0
	case j == 0 && len(a) == 1:
		return s.single(0, a[0])
	case i == 0 && len(b) == 1:
		return s.single(1, b[0])
	case len(a) == 1 && len(b) == 1 && a[0] == b[0] && a[0] < s.Nodes:
		// An honest node is on one side only. One that has failed is in no cluster with another entry.
		if s.Open(a[0]) && !s.struck[0][a[0]] && !s.struck[1][a[0]] {
			return 1
		}
		return Infinite
	case c.groups == 1:
		s.trying++
		s.Fails[c.group] = No
		without := s.Cost(wants)
		s.Fails[c.group] = Yes
		with := s.Cost(wants)
		s.Fails[c.group] = Unknown
		s.trying--
		return min(without, with+1)
	case isGate(a) || isGate(b):
		return s.Cost(wants)
	}
	return max(s.nthCheapest(0, a, i), s.nthCheapest(1, b, j))
}

// nthCheapest bounds n entries however they are tangled: one of them costs at least this by itself.
func (s *State) nthCheapest(side int, entries []int, n int) int {
	costs := []int{0}
	for _, e := range entries {
		costs = append(costs, s.single(side, e))
	}
	slices.Sort(costs)
	s.Work += int64(len(costs))
	return costs[n]
}
