package search

import "math/bits"

// narrow draws consequences until there are no more, and reports whether a
// solution may still exist.
func (s *solver) narrow(st *state) bool {
	tightened := false
	for s.changed = true; s.changed; {
		for s.changed {
			s.changed = false
			s.m.Tick(s.sides * (2*s.edges + 40*len(s.bundles)))
			if !s.narrowBundles(st) {
				return false
			}
			for side := range s.sides {
				if !s.narrowGates(st.value[side]) {
					return false
				}
			}
		}
		if !s.bound(st) {
			return false
		}
		if !s.changed && !tightened && s.decisions >= cheapDecisions {
			if tightened = true; linearProgram.cuts(!s.tighten(st)) {
				return false
			}
		}
	}
	return true
}

func (s *solver) narrowBundles(st *state) bool {
	stale := st.stale
	st.stale = false
	anchorable := [2]uint64{0, uint64(2 - s.sides)}
	for b := range int32(len(s.bundles)) {
		bun := &s.bundles[b]
		var want, lack, granted [2]uint64
		for side := range s.sides {
			for i, v := range st.value[side][bun.firstAtom:][:len(bun.atoms)] {
				if v == required {
					want[side] |= 1 << i
				}
			}
			for i, root := range bun.roots {
				if v := st.value[side][root]; v == unusable {
					lack[side] |= 1 << i
				} else if v != open {
					granted[side] |= 1 << i
				}
			}
		}
		if want[0]|want[1]|lack[0]|lack[1] != 0 {
			s.keep(st, b, func(o *option) bool {
				return want[0]&^o.gives[0]|want[1]&^o.gives[1]|lack[0]&o.needs[0]|lack[1]&o.needs[1] == 0
			})
		}
		if st.viable[b] == 0 {
			return false
		}
		if stale || granted != st.granted[b] {
			if st.granted[b] = granted; !s.mirroring(st) {
				s.dropDominated(st, b)
			}
		}
		for side := range s.sides {
			someGive, allGive, someNeed, allNeed := uint64(0), ^uint64(0), uint64(0), ^uint64(0)
			optional := false
			for _, o := range s.viable(st, b) {
				optional = optional || o.needs[side] == 0
				someGive, allGive = someGive|o.gives[side], allGive&o.gives[side]
				someNeed, allNeed = someNeed|o.needs[side], allNeed&o.needs[side]
			}
			s.someNeed[side][b], s.optional[side][b] = someNeed, optional
			anchorable[side] |= someNeed
			value := st.value[side]
			for i := range bun.atoms {
				switch at := &value[int(bun.firstAtom)+i]; {
				case *at >= sure:
				case allGive>>i&1 != 0:
					*at = sure
				case someGive>>i&1 == 0:
					*at, s.changed = unusable, true
				}
			}
			for ; allNeed != 0; allNeed &= allNeed - 1 {
				if at := &value[bun.roots[bits.TrailingZeros64(allNeed)]]; *at == open {
					*at, s.changed = required, true
				}
			}
		}
	}
	return anchorable[0] != 0 && anchorable[1] != 0
}

func (s *solver) narrowGates(value []int8) bool {
	for id := s.atoms; int(id) < len(value); id++ {
		if value[id] >= sure {
			continue
		}
		g := &s.signals[id]
		// One sum counts the sure members in its low half, the unusable in its high.
		var tally uint64
		for _, member := range g.members {
			tally += [4]uint64{sure: 1, unusable: 1 << 32}[value[member]&3]
		}
		switch slack := int32(len(g.members)) - int32(tally>>32) - g.need; {
		case int32(tally) >= g.need:
			value[id] = sure
		case slack < 0 && value[id] == required:
			return false
		case slack < 0:
			value[id], s.changed = unusable, true
		case slack == 0 && value[id] == required:
			for _, member := range g.members {
				if value[member] == open {
					value[member], s.changed = required, true
				}
			}
		}
	}
	return true
}

// keep narrows a bundle. The dropped options stay behind the viable ones, so an
// outer state still sees its own.
func (s *solver) keep(st *state, b int32, ok func(*option) bool) {
	list := s.viable(st, b)
	for i := len(list) - 1; i >= 0; i-- {
		if last := len(list) - 1; !ok(list[i]) {
			list[i], list[last] = list[last], list[i]
			list, s.changed = list[:last], true
		}
	}
	st.viable[b] = int32(len(list))
}

// dropDominated compares a bundle's options again, with what the state grants.
// Of two equals it keeps one.
func (s *solver) dropDominated(st *state, b int32) {
	list := s.viable(st, b)
	s.m.Tick(2 * len(list) * len(list))
	for i := len(list) - 1; i >= 0; i-- {
		for j, other := range list {
			isBetter := j != i && other.dominates(list[i], st.granted[b], st.anchored) && (!s.leaning(st) || other.lean <= list[i].lean)
			if last := len(list) - 1; dominated.cuts(isBetter) {
				list[i], list[last] = list[last], list[i]
				list = list[:last]
				break
			}
		}
	}
	st.viable[b] = int32(len(list))
}
