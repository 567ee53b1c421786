package audit

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A Change is how the quorum set of some nodes differs in meaning.
type Change struct {
	Nodes         quorum.NodeSet
	Before, After *quorum.Set // nil where the nodes are absent or unknown

	// When both sets are known, these are the keys that join and leave, and the
	// levels that need another share. All are empty if keys were only rearranged.
	Trusted, Dropped quorum.NodeSet
	Thresholds       []Threshold
}

// A Threshold is one level's "Before of BeforeOf" becoming "After of AfterOf".
type Threshold struct {
	Level            string // for people: the members of an inner set, or "" at the top
	Before, BeforeOf int
	After, AfterOf   int
}

func (t Threshold) where() string {
	if t.Level == "" {
		return ""
	}
	return " in {" + t.Level + "}"
}

// meanings remembers the hash of each set's normal form, in which order and
// levels of one member make no difference. No set has the zero hash.
type meanings map[*quorum.Set][32]byte

func (m meanings) of(s *quorum.Set) [32]byte {
	if _, ok := m[s]; !ok && s != nil {
		m[s] = s.Normalize().Hash()
	}
	return m[s]
}

func (m meanings) same(a, b *quorum.Set) bool { return a == b || m.of(a) == m.of(b) }

// setChanges compares two networks with the same node numbers. Nodes that make
// the same change share an entry.
func setChanges(before, after *quorum.Network) (changes []Change) {
	known, index := meanings{}, map[[2][32]byte]int{}
	for v := range before.Len() {
		was, is := before.Node(v).QuorumSet, after.Node(v).QuorumSet
		if known.same(was, is) {
			continue
		}
		key := [2][32]byte{known.of(was), known.of(is)}
		if _, ok := index[key]; !ok {
			index[key], changes = len(changes), append(changes, compareSets(after, was, is))
		}
		changes[index[key]].Nodes.Add(v)
	}
	return changes
}

func compareSets(net *quorum.Network, before, after *quorum.Set) Change {
	c := Change{Before: before, After: after}
	if before == nil || after == nil {
		return c
	}
	was, is := indexes(net, before.Members()), indexes(net, after.Members())
	c.Trusted, c.Dropped = is.Minus(was), was.Minus(is)
	c.compareLevels(net, before.Normalize(), after.Normalize(), "")
	return c
}

// compareLevels pairs the inner sets of two normal forms that overlap most.
func (c *Change) compareLevels(net *quorum.Network, before, after *quorum.Set, name string) {
	if before.Threshold != after.Threshold || before.Size() != after.Size() {
		c.Thresholds = append(c.Thresholds, Threshold{name, before.Threshold, before.Size(), after.Threshold, after.Size()})
	}
	type pair struct{ before, after, overlap int }
	var pairs []pair
	members := make([]quorum.NodeSet, len(after.InnerSets))
	for j := range members {
		members[j] = indexes(net, after.InnerSets[j].Members())
	}
	for i := range before.InnerSets {
		was := indexes(net, before.InnerSets[i].Members())
		for j, is := range members {
			if shared := was.Intersect(is).Len(); shared > 0 {
				p := pair{i, j, 1000 * shared / was.Union(is).Len()}
				if before.InnerSets[i].Hash() == after.InnerSets[j].Hash() {
					p.overlap++
				}
				pairs = append(pairs, p)
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(b.overlap, a.overlap) })
	var usedBefore, usedAfter quorum.NodeSet
	for _, p := range pairs {
		if usedBefore.Has(p.before) || usedAfter.Has(p.after) {
			continue
		}
		usedBefore.Add(p.before)
		usedAfter.Add(p.after)
		if was, is := &before.InnerSets[p.before], &after.InnerSets[p.after]; was.Hash() != is.Hash() {
			c.compareLevels(net, was, is, prose.Brief(net, members[p.after], 3))
		}
	}
}
