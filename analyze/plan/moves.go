package plan

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// A move is a part of a change that a step makes whole or not at all: a level of keys that
// comes or goes, one key within a level that stays, or nodes that start or retire.
type move uint8

// The kinds of move, in the order in which they help most.
const (
	starting move = iota
	joining
	keyJoining
	leaving
	keyLeaving
	retiring
)

// A choice is the moves that are made, by number, and how thresholds are set meanwhile.
type choice struct {
	made quorum.NodeSet
	lean lean
}

// A lean says what a level needs while it has neither its old entries nor its new ones.
type lean uint8

const (
	customary lean = iota // what stellar-core generates
	stricter              // one more, at the outer level that changes
	nearest               // the larger of the shares at the two ends
	leans
)

// A blend is one level of two sets, merged.
type blend struct {
	before, after *quorum.Set // nil for a level that only the other has
	keys          []key
	inner         []*blend
}

// A key is in a level before its move is made, after it, or with move -1 throughout.
type key struct {
	id    string
	move  int
	added bool
}

// merge pairs the levels of two sets, and numbers the moves that they differ by.
func (s *space) merge(before, after *quorum.Set) *blend {
	b := &blend{before: before, after: after}
	if before == nil || after == nil {
		only, kind, whole := cmp.Or(before, after), map[bool]move{true: joining, false: leaving}[before == nil], -1
		for _, id := range only.Validators {
			whole = s.moveOf(id, kind, whole)
			b.keys = append(b.keys, key{id, whole, before == nil})
		}
		for i := range only.InnerSets {
			if before == nil {
				b.inner = append(b.inner, s.merge(nil, &only.InnerSets[i]))
			} else {
				b.inner = append(b.inner, s.merge(&only.InnerSets[i], nil))
			}
		}
		return b
	}
	count := map[move]int{}
	single := func(id string, kind move) {
		i := s.moveOf(id, kind, -1)
		s.rounds[i] = count[kind]
		count[kind]++
		b.keys = append(b.keys, key{id, i, kind == keyJoining})
	}
	for _, id := range before.Validators {
		if slices.Contains(after.Validators, id) {
			b.keys = append(b.keys, key{id, -1, false})
		} else {
			single(id, keyLeaving)
		}
	}
	for _, id := range after.Validators {
		if !slices.Contains(before.Validators, id) {
			single(id, keyJoining)
		}
	}
	partners := corecfg.PairLevels(before, after)
	for i, j := range partners {
		if j >= 0 && (before.InnerSets[i].Depth() == 0) == (after.InnerSets[j].Depth() == 0) {
			b.inner = append(b.inner, s.merge(&before.InnerSets[i], &after.InnerSets[j]))
		} else {
			b.inner, partners[i] = append(b.inner, s.merge(&before.InnerSets[i], nil)), -1
		}
	}
	for j := range after.InnerSets {
		if !slices.Contains(partners, j) {
			b.inner = append(b.inner, s.merge(nil, &after.InnerSets[j]))
		}
	}
	return b
}

// moveOf returns a key's move. A key has one move in all sets, so one that changes its
// place leaves the old as it takes the new. A key without one joins shared, or gets its own.
func (s *space) moveOf(id string, kind move, shared int) int {
	if _, ok := s.keyMoves[id]; !ok {
		if s.keyMoves[id] = shared; shared < 0 {
			s.keyMoves[id], s.moves = len(s.moves), append(s.moves, kind)
		}
	}
	return s.keyMoves[id]
}

// set returns the level under a choice. It has no entries if none of its keys is there.
func (b *blend) set(c choice, depth int) *quorum.Set {
	set, wasOld, isNew := &quorum.Set{}, b.before != nil, b.after != nil
	note := func(present, inBefore, inAfter bool) {
		wasOld, isNew = wasOld && present == inBefore, isNew && present == inAfter
	}
	for _, k := range b.keys {
		present := k.move < 0 || c.made.Has(k.move) == k.added
		if note(present, !k.added, k.added || k.move < 0); present {
			set.Validators = append(set.Validators, k.id)
		}
	}
	for _, inner := range b.inner {
		level := inner.set(c, depth+1)
		if note(level.Size() > 0, inner.before != nil, inner.after != nil); level.Size() > 0 {
			set.InnerSets = append(set.InnerSets, *level)
		}
	}
	n := set.Size()
	switch {
	case wasOld && (!isNew || c.lean == customary):
		set.Threshold = b.before.Threshold
	case isNew:
		set.Threshold = b.after.Threshold
	case c.lean == nearest:
		for _, end := range []*quorum.Set{b.before, b.after} {
			if end != nil && end.Size() > 0 {
				set.Threshold = max(set.Threshold, corecfg.Majority(n), (n*end.Threshold+end.Size()-1)/end.Size())
			}
		}
	case depth == 0 || len(set.InnerSets) > 0:
		set.Threshold = corecfg.Byzantine(n)
	default:
		set.Threshold = corecfg.Majority(n)
	}
	if c.lean == stricter && b.differs() && (depth == 0 || len(set.InnerSets) > 0) {
		set.Threshold++
	}
	set.Threshold = min(set.Threshold, n)
	return set
}

// differs reports whether the level's own entries change.
func (b *blend) differs() bool {
	return b.before != nil && b.after != nil && (slices.ContainsFunc(b.keys, func(k key) bool { return k.move >= 0 }) ||
		slices.ContainsFunc(b.inner, func(inner *blend) bool { return inner.before == nil || inner.after == nil }))
}

// ordered lists the choices that make the moves of each kind in one fixed order. In rounds, each
// level gains or loses its next key at the same time, since what one can bear they all can.
func (s *space) ordered(inRounds bool) []choice {
	sets := []quorum.NodeSet{{}}
	for kind := starting; kind <= retiring; kind++ {
		var parts []quorum.NodeSet
		for _, i := range s.byPreference() {
			if s.moves[i] != kind {
				continue
			}
			last := len(parts) - 1
			if inRounds && (kind == keyJoining || kind == keyLeaving) && last >= 0 && s.rounds[parts[last].First()] == s.rounds[i] {
				parts[last].Add(i)
			} else {
				parts = append(parts, quorum.NewNodeSet(i))
			}
		}
		// With very many moves, several are made at a time.
		stride, longer := 1+len(parts)*len(parts)*len(sets)/mostStates/2, slices.Clone(sets)
		var made quorum.NodeSet
		for n, part := range parts {
			if made = made.Union(part); (n+1)%stride != 0 && n+1 < len(parts) {
				continue
			}
			for _, set := range sets {
				longer = append(longer, set.Union(made))
			}
		}
		sets = longer
	}
	return withLeans(sets)
}

// every lists all choices, if there are few enough.
func (s *space) every() []choice {
	if len(s.moves) > mostMoves {
		return nil
	}
	sets := []quorum.NodeSet{{}}
	for i := range s.moves {
		for _, set := range sets {
			sets = append(sets, set.Union(quorum.NewNodeSet(i)))
		}
	}
	return withLeans(sets)
}

func withLeans(sets []quorum.NodeSet) (choices []choice) {
	for l := range leans {
		for _, set := range sets {
			choices = append(choices, choice{set, l})
		}
	}
	return choices
}
