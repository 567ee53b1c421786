package system

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// Twins returns the classes of interchangeable participants that have more than
// one member. Two are interchangeable when both are honest or both faulty, and
// swapping their names everywhere leaves the core's configuration as it was.
// Such swaps compose, so any order of a class is as good as any other.
func (s *System) Twins() [][]int {
	var classes [][]int
	for v := range s.All().All() {
		i := slices.IndexFunc(classes, func(class []int) bool {
			return s.Honest.Has(v) == s.Honest.Has(class[0]) && s.swappable(s.nodes[v], s.nodes[class[0]])
		})
		if i < 0 {
			classes = append(classes, []int{v})
		} else {
			classes[i] = append(classes[i], v)
		}
	}
	return slices.DeleteFunc(classes, func(class []int) bool { return len(class) < 2 })
}

func (s *System) swappable(u, v int) bool {
	if s.core.Has(u) != s.core.Has(v) || s.net.Node(u).Assumed != s.net.Node(v).Assumed {
		return false
	}
	swap := func(w int) int {
		switch w {
		case u:
			return v
		case v:
			return u
		}
		return w
	}
	for w := range s.core.Union(s.Nodes(s.Faulty)).All() {
		if s.spell(s.net.Node(w).QuorumSet, swap) != s.spell(s.net.Node(swap(w)).QuorumSet, func(w int) int { return w }) {
			return false
		}
	}
	return true
}

// spell writes a renamed quorum set in a way that ignores the order of entries.
func (s *System) spell(set *quorum.Set, rename func(int) int) string {
	if set == nil {
		return ""
	}
	nodes, inner := make([]int, len(set.Validators)), make([]string, len(set.InnerSets))
	for i, id := range set.Validators {
		w, _ := s.net.Index(id)
		nodes[i] = rename(w)
	}
	for i := range set.InnerSets {
		inner[i] = s.spell(&set.InnerSets[i], rename)
	}
	slices.Sort(nodes)
	slices.Sort(inner)
	return fmt.Sprint(set.Threshold, nodes, inner)
}
