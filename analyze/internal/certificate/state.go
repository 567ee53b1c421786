package certificate

import "slices"

// An Answer is what a case has settled.
type Answer int8

// The answers.
const (
	Unknown Answer = iota
	Yes
	No
)

// A State supposes that a few failures halt or fork the network, and holds what the cases so far say of them.
type State struct {
	*Problem
	Budget int         // how many more groups may fail
	Fails  []Answer    // by group
	Facts  [2][]Answer // by entry: whether a side and the liars satisfy it
	Work   int64

	// What follows from those, as of the last call of Contradicts.
	free   [2][]bool // the node counts at no cost: it may be on that side or, in blocking, it may be blocked
	struck [2][]bool
	memo   [2][]int

	trying int // while a group is tried both ways, memo does not apply
	owner  []int
}

// NewState supposes that at most budget groups fail.
func NewState(p *Problem, budget int) *State {
	own := *p // the proof may add gates
	own.Gates, own.Leaves, own.apart = slices.Clip(p.Gates), slices.Clip(p.Leaves), slices.Clip(p.apart)
	s := &State{Problem: &own, Budget: budget, Fails: make([]Answer, p.Nodes), owner: make([]int, p.Nodes)}
	for side := range 2 {
		s.Facts[side], s.free[side] = make([]Answer, len(p.Gates)), make([]bool, p.Nodes)
		s.struck[side], s.memo[side] = make([]bool, len(p.Gates)), make([]int, len(p.Gates))
	}
	return s
}

// Define adds a gate over distinct entries, for cases to be made on.
func (s *State) Define(g Gate) {
	s.Gates = append(s.Gates, g)
	s.index(len(s.Gates) - 1)
	s.Work += int64(len(s.Leaves[len(s.Gates)-1]))
	for side := range 2 {
		s.Facts[side], s.struck[side], s.memo[side] = append(s.Facts[side], Unknown), append(s.struck[side], false), append(s.memo[side], 0)
	}
}

// Open reports whether a node's group may yet fail.
func (s *State) Open(v int) bool {
	return s.Budget > 0 && s.Group[v] != Never && s.Fails[s.Group[v]] == Unknown
}

func (s *State) failed(v int) bool {
	return s.Liar[v] || s.Group[v] != Never && s.Fails[s.Group[v]] == Yes
}

// Free reports whether a node may be on a side or, in blocking, may be blocked.
func (s *State) Free(side, v int) bool { return s.free[side][v] }

func (s *State) forget() {
	s.Work += int64(len(s.Gates))
	for _, memo := range s.memo {
		for e := range memo {
			memo[e] = -1
		}
	}
}

// Contradicts reports whether counting alone shows the supposition to be false.
func (s *State) Contradicts() bool {
	if s.Kind == Splitting {
		return s.noSide()
	}
	return s.quorumRemains()
}

// quorumRemains lets every node be blocked whose set the budget could block, and repeats. The others
// that do not fail satisfy each other, so a quorum remains if the budget cannot stop them all.
func (s *State) quorumRemains() bool {
	for v, root := range s.Root {
		s.free[0][v] = root == Never
	}
	for changed := true; changed && s.Work <= MostWork; {
		changed = false
		s.forget()
		for v, root := range s.Root {
			if root >= 0 && !s.free[0][v] && s.single(0, root) <= s.Budget {
				s.free[0][v], changed = true, true
			}
		}
	}
	groups := map[int]bool{}
	for v := range s.Nodes {
		if !s.anchors(v, 0) || s.free[0][v] || s.failed(v) {
			continue
		}
		if groups[s.Group[v]] = true; !s.Open(v) || len(groups) > s.Budget {
			return s.Work <= MostWork
		}
	}
	return false
}

// noSide strikes out of a side each set that the budget cannot make hold there, and with it the
// set's owners, and repeats. It reports whether a side is left empty, or a case is belied.
func (s *State) noSide() bool {
	for side := range 2 {
		for e, fact := range s.Facts[side] {
			s.struck[side][e] = fact == No
		}
	}
	for changed := true; changed && s.Work <= MostWork; {
		changed = false
		s.forget()
		for side := range 2 {
			anchored := false
			for v, root := range s.Root {
				s.free[side][v] = (root == Always || root >= 0 && !s.struck[side][root]) && !s.struck[side][v] && (side == 0 || v != s.Target)
				anchored = anchored || s.free[side][v] && s.anchors(v, side)
			}
			if !anchored || s.belied(side) {
				return true
			}
			for _, root := range s.roots {
				if !s.struck[side][root] && (s.single(side, root) > s.Budget || s.capped(side, root)) {
					s.struck[side][root], changed = true, true
				}
			}
		}
	}
	return false
}

// belied reports a gate that is said to hold and cannot, or that is said not to and must.
func (s *State) belied(side int) bool {
	for e, fact := range s.Facts[side] {
		mustHold := fact == No && e >= s.Nodes && s.known(side, s.Gates[e].Entries) >= s.Gates[e].Need
		if mustHold || fact == Yes && s.single(side, e) > s.Budget {
			return true
		}
	}
	return false
}

// capped reports a set that cannot hold because a defined gate does not, which limits how many of the set's entries do.
func (s *State) capped(side, root int) bool {
	entries := s.Gates[root].Entries
	for e := s.counts; e < len(s.Gates); e++ {
		if s.Facts[side][e] != No {
			continue
		}
		limit := s.Gates[e]
		most := limit.Need - 1 + len(entries)
		s.Work += int64(len(limit.Entries))
		for _, inner := range limit.Entries {
			// Each shared entry is within the limit, and each other that holds uses some of it up.
			if _, shared := slices.BinarySearch(entries, inner); shared || s.Facts[side][inner] == Yes {
				most--
			}
		}
		if most < s.Gates[root].Need {
			return true
		}
	}
	return false
}

// Twins reports whether swapping two open groups, of one node each, leaves the problem as it is.
func (s *State) Twins(u, v int) bool {
	s.Work += int64(len(s.Gates))
	for w, group := range s.Group {
		if (group == u || group == v) && w != group {
			return false
		}
	}
	for _, g := range s.Gates[s.Nodes:] {
		balance := 0
		s.Work += int64(len(g.Entries))
		for _, e := range g.Entries {
			if e == u {
				balance++
			}
			if e == v {
				balance--
			}
		}
		if balance != 0 {
			return false
		}
	}
	return s.Root[u] == s.Root[v] && s.Facts[0][u] == s.Facts[0][v] && s.Facts[1][u] == s.Facts[1][v]
}
