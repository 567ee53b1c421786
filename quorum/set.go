package quorum

import (
	"iter"
	"slices"
	"strconv"
	"strings"
)

// A Set is a quorum set, the draft's SCPSlices: any Threshold of its
// validators and inner sets form a slice. A member listed twice counts twice.
type Set struct {
	Threshold  int
	Validators []string // node identities
	InnerSets  []Set
}

// Size is the number of entries at the top level: the n of k-of-n.
func (s *Set) Size() int { return len(s.Validators) + len(s.InnerSets) }

// Depth is the number of levels below the top.
func (s *Set) Depth() (depth int) {
	for i := range s.InnerSets {
		depth = max(depth, 1+s.InnerSets[i].Depth())
	}
	return depth
}

// Members yields the validators at every level, in order, repeats included.
func (s *Set) Members() iter.Seq[string] {
	return func(yield func(string) bool) { s.walk(yield) }
}

func (s *Set) walk(yield func(string) bool) bool {
	for _, id := range s.Validators {
		if !yield(id) {
			return false
		}
	}
	for i := range s.InnerSets {
		if !s.InnerSets[i].walk(yield) {
			return false
		}
	}
	return true
}

// SatisfiedBy reports whether the nodes for which has is true hold a slice.
func (s *Set) SatisfiedBy(has func(id string) bool) bool {
	need := s.Threshold
	for _, id := range s.Validators {
		if has(id) {
			need--
		}
	}
	for i := 0; i < len(s.InnerSets) && need > 0; i++ {
		if s.InnerSets[i].SatisfiedBy(has) {
			need--
		}
	}
	return need <= 0
}

// BlockedBy reports whether the nodes for which has is true reach the draft's
// blocking threshold: they meet every slice.
func (s *Set) BlockedBy(has func(id string) bool) bool {
	return !s.SatisfiedBy(func(id string) bool { return !has(id) })
}

// Clone returns a deep copy.
func (s *Set) Clone() *Set {
	out := &Set{Threshold: s.Threshold, Validators: slices.Clone(s.Validators)}
	for i := range s.InnerSets {
		out.InnerSets = append(out.InnerSets, *s.InnerSets[i].Clone())
	}
	return out
}

// String writes the set as "2 of {a, b, 1 of {c, d}}".
func (s *Set) String() string {
	parts := slices.Clone(s.Validators)
	for i := range s.InnerSets {
		parts = append(parts, s.InnerSets[i].String())
	}
	return strconv.Itoa(s.Threshold) + " of {" + strings.Join(parts, ", ") + "}"
}
