package measure

import (
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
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

// Where words the level of a threshold, to follow its figures.
func Where(t Threshold) string {
	if t.Level == "" {
		return ""
	}
	return " in {" + t.Level + "}"
}

// NormalForms remembers the hash of each set's normal form, in which order and
// levels of one member make no difference. No set has the zero hash.
type NormalForms map[*quorum.Set][32]byte

func (m NormalForms) of(s *quorum.Set) [32]byte {
	if _, ok := m[s]; !ok && s != nil {
		m[s] = s.Normalize().Hash()
	}
	return m[s]
}

// Same reports whether two sets, which may be nil, have one normal form.
func (m NormalForms) Same(a, b *quorum.Set) bool { return a == b || m.of(a) == m.of(b) }

// SameNormalForm is [NormalForms.Same] for a single pair.
func SameNormalForm(a, b *quorum.Set) bool { return NormalForms{}.Same(a, b) }

// SetChanges compares two networks with the same node numbers. Nodes that make
// the same change share an entry.
func SetChanges(before, after *quorum.Network) (changes []Change) {
	known, index := NormalForms{}, map[[2][32]byte]int{}
	for v := range before.Len() {
		was, is := before.Node(v).QuorumSet, after.Node(v).QuorumSet
		if known.Same(was, is) {
			continue
		}
		key := [2][32]byte{known.of(was), known.of(is)}
		if _, ok := index[key]; !ok {
			index[key] = len(changes)
			changes = append(changes, CompareSets(after, was, is))
		}
		changes[index[key]].Nodes.Add(v)
	}
	return changes
}

// CompareSets returns the change from one set to another, without its nodes.
func CompareSets(net *quorum.Network, before, after *quorum.Set) Change {
	c := Change{Before: before, After: after}
	if before == nil || after == nil {
		return c
	}
	was, is := net.Indexes(before.Members()), net.Indexes(after.Members())
	c.Trusted, c.Dropped = is.Minus(was), was.Minus(is)
	c.compareLevels(net, before.Normalize(), after.Normalize(), "")
	return c
}

// compareLevels notes the thresholds in which two normal forms differ.
func (c *Change) compareLevels(net *quorum.Network, before, after *quorum.Set, name string) {
	if before.Threshold != after.Threshold || before.Size() != after.Size() {
		c.Thresholds = append(c.Thresholds, Threshold{name, before.Threshold, before.Size(), after.Threshold, after.Size()})
	}
	for i, j := range corecfg.PairLevels(before, after) {
		if j < 0 {
			continue
		}
		if was, is := &before.InnerSets[i], &after.InnerSets[j]; was.Hash() != is.Hash() {
			c.compareLevels(net, was, is, prose.Brief(net, net.Indexes(is.Members()), 3))
		}
	}
}

// LevelAt follows a path through inner sets.
func LevelAt(s *quorum.Set, path []int) *quorum.Set {
	for _, i := range path {
		s = &s.InnerSets[i]
	}
	return s
}
