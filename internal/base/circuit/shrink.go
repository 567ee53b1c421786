package circuit

// Shrink makes the quorum alive minimal: no smaller quorum that still has a
// node marked in anchor lies within it. Nodes marked in given, which may be nil,
// stay, need nothing and are no anchors.
//
// Each member is removed on trial. If the cascade takes every anchor, the
// member is in every such quorum and the trial is undone. So is any member
// whose cascade reaches one of those, which ends most trials early, and the
// nodes that a needed member trusts are tried next for that reason.
func (c *Circuit) Shrink(alive, anchor, given []bool) {
	if given == nil {
		given = make([]bool, len(alive))
	}
	s := shrinker{Circuit: c, alive: alive, anchor: anchor, given: given, slack: c.slack(alive), needed: make([]bool, len(alive))}
	var todo []int32
	for v, in := range alive {
		if in && !given[v] {
			todo = append(todo, int32(v))
			if anchor[v] {
				s.anchors++
			}
		}
	}
	queued := make([]bool, len(c.Gates))
	var queue func(g int32)
	queue = func(g int32) {
		if !queued[g] {
			queued[g] = true
			todo = append(todo, c.Gates[g].Nodes...)
			for _, in := range c.Gates[g].Inner {
				queue(in)
			}
		}
	}
	for len(todo) > 0 {
		v := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if alive[v] && !given[v] && !s.needed[v] && !s.remove(v) {
			s.needed[v] = true
			queue(c.Root[v])
		}
	}
}

type shrinker struct {
	*Circuit
	alive, anchor, given, needed []bool
	slack                        []int32
	anchors                      int
	dropped, weakened            []int32 // the trial so far
}

func (s *shrinker) remove(v int32) bool {
	anchors := s.anchors
	s.dropped, s.weakened = s.dropped[:0], s.weakened[:0]
	ok := s.drop(v)
	for i := 0; ok && i < len(s.dropped); i++ {
		ok = s.lose(s.NodeUsers[s.dropped[i]])
	}
	if !ok {
		s.anchors = anchors
		for _, u := range s.dropped {
			s.alive[u] = true
		}
		for _, g := range s.weakened {
			s.slack[g]++
		}
	}
	return ok
}

func (s *shrinker) drop(v int32) bool {
	if s.alive[v] && !s.given[v] {
		s.alive[v] = false
		s.dropped = append(s.dropped, v)
		if s.anchor[v] {
			s.anchors--
		}
	}
	return s.anchors > 0 && !s.needed[v]
}

func (s *shrinker) lose(users []int32) bool {
	for _, g := range users {
		s.weakened = append(s.weakened, g)
		if s.slack[g]--; s.slack[g] != -1 {
			continue
		}
		for _, v := range s.Owners[g] {
			if !s.drop(v) {
				return false
			}
		}
		if !s.lose(s.GateUsers[g]) {
			return false
		}
	}
	return true
}
