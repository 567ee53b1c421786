package quorum

import (
	"iter"
	"math/bits"
	"slices"
)

// A NodeSet is a set of nodes, named by their index in a [Network]. The zero
// value is empty. Like a slice, a copy shares its storage: Clone it before
// calling Add or Remove. No other method changes a set.
type NodeSet struct{ words []uint64 }

// NewNodeSet returns the set of the given nodes.
func NewNodeSet(nodes ...int) NodeSet {
	var s NodeSet
	for _, v := range nodes {
		s.Add(v)
	}
	return s
}

// Add puts v in the set.
func (s *NodeSet) Add(v int) {
	for v>>6 >= len(s.words) {
		s.words = append(s.words, 0)
	}
	s.words[v>>6] |= 1 << (v & 63)
}

// Remove takes v out of the set.
func (s *NodeSet) Remove(v int) {
	if s.Has(v) {
		s.words[v>>6] &^= 1 << (v & 63)
	}
}

// Has reports whether v is a member.
func (s NodeSet) Has(v int) bool { return v >= 0 && s.word(v>>6)&(1<<(v&63)) != 0 }

func (s NodeSet) word(i int) uint64 {
	if i < len(s.words) {
		return s.words[i]
	}
	return 0
}

// Len is the number of members.
func (s NodeSet) Len() (n int) {
	for _, w := range s.words {
		n += bits.OnesCount64(w)
	}
	return n
}

// Empty reports whether the set has no member.
func (s NodeSet) Empty() bool { return s.SubsetOf(NodeSet{}) }

// All yields the members in ascending order.
func (s NodeSet) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, w := range s.words {
			for ; w != 0; w &= w - 1 {
				if !yield(i<<6 + bits.TrailingZeros64(w)) {
					return
				}
			}
		}
	}
}

// First returns the lowest member, or -1.
func (s NodeSet) First() int {
	for v := range s.All() {
		return v
	}
	return -1
}

// Clone returns a copy with storage of its own.
func (s NodeSet) Clone() NodeSet { return NodeSet{slices.Clone(s.words)} }

// Union returns the members of either set.
func (s NodeSet) Union(t NodeSet) NodeSet {
	out := make([]uint64, max(len(s.words), len(t.words)))
	for i := range out {
		out[i] = s.word(i) | t.word(i)
	}
	return NodeSet{out}
}

// Intersect returns the members of both sets.
func (s NodeSet) Intersect(t NodeSet) NodeSet {
	out := s.Clone()
	for i := range out.words {
		out.words[i] &= t.word(i)
	}
	return out
}

// Minus returns the members of s that are not in t.
func (s NodeSet) Minus(t NodeSet) NodeSet {
	out := s.Clone()
	for i := range out.words {
		out.words[i] &^= t.word(i)
	}
	return out
}

// SubsetOf reports whether every member of s is in t.
func (s NodeSet) SubsetOf(t NodeSet) bool {
	for i, w := range s.words {
		if w&^t.word(i) != 0 {
			return false
		}
	}
	return true
}

// Equal reports whether the sets have the same members.
func (s NodeSet) Equal(t NodeSet) bool { return s.SubsetOf(t) && t.SubsetOf(s) }

// marks spreads the set over n flags, as the circuit takes it.
func (s NodeSet) marks(n int) []bool {
	out := make([]bool, n)
	for v := range s.All() {
		if v < n {
			out[v] = true
		}
	}
	return out
}

func marked(marks []bool) NodeSet {
	var s NodeSet
	for v, in := range marks {
		if in {
			s.Add(v)
		}
	}
	return s
}

func listed(nodes []int32) NodeSet {
	var s NodeSet
	for _, v := range nodes {
		s.Add(int(v))
	}
	return s
}
