package analyze

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// A dangerous set stays one when twins are swapped, or two classes of twins that are peers, as the
// organisations of a top tier are. So one set from the engine stands for thousands, and those are
// found by counting. Only the answer that there is none needs the engine again.

// roles returns a text for each node, which two nodes share only if swapping them changes nothing.
func (l *layout) roles() []string {
	roles, level := make([]string, l.net.Len()), 0
	var list func(s *quorum.Set)
	list = func(s *quorum.Set) {
		level++
		for _, id := range s.Validators {
			v, _ := l.net.Index(id)
			roles[v] += fmt.Sprint(" in ", level)
		}
		for i := range s.InnerSets {
			list(&s.InnerSets[i])
		}
	}
	for number, class := range l.net.BySet(l.net.Select((*quorum.Node).HasSet)) {
		list(l.net.Node(class.First()).QuorumSet.Normalize())
		for v := range class.All() {
			roles[v] += fmt.Sprint(" set ", number)
		}
	}
	for v := range roles {
		roles[v] += l.state(v)
	}
	return roles
}

// A symmetry is a network's classes of twins, and which of those may be swapped whole.
type symmetry struct {
	twins    []quorum.NodeSet
	class    []int   // of each node
	clusters [][]int // classes that are peers
}

func (l *layout) findSymmetry() (s symmetry) {
	index := map[string]int{}
	for v, role := range l.roles() {
		if _, ok := index[role]; !ok {
			index[role], s.twins = len(s.twins), append(s.twins, quorum.NodeSet{})
		}
		s.twins[index[role]].Add(v)
		s.class = append(s.class, index[role])
	}
	owners := l.net.BySet(l.net.Select((*quorum.Node).HasSet))
	for class, nodes := range s.twins {
		at := slices.IndexFunc(s.clusters, func(peers []int) bool { return l.arePeers(s.twins[peers[0]], nodes, owners) })
		if at < 0 {
			at, s.clusters = len(s.clusters), append(s.clusters, nil)
		}
		s.clusters[at] = append(s.clusters[at], class)
	}
	return s
}

// arePeers reports whether two classes have one quorum set, and swapping them leaves every set as it is.
func (l *layout) arePeers(a, b quorum.NodeSet, owners []quorum.NodeSet) bool {
	u, v := a.First(), b.First()
	sameSet := slices.ContainsFunc(owners, func(o quorum.NodeSet) bool { return o.Has(u) && o.Has(v) })
	if a.Len() != b.Len() || !sameSet || l.state(u) != l.state(v) {
		return false
	}
	swap, others := map[string]string{}, l.net.IDs(b)
	for i, id := range l.net.IDs(a) {
		swap[id], swap[others[i]] = others[i], id
	}
	var rename func(s *quorum.Set)
	rename = func(s *quorum.Set) {
		for i, id := range s.Validators {
			s.Validators[i] = cmp.Or(swap[id], id)
		}
		for i := range s.InnerSets {
			rename(&s.InnerSets[i])
		}
	}
	return !slices.ContainsFunc(owners, func(o quorum.NodeSet) bool {
		set := l.net.Node(o.First()).QuorumSet
		swapped := set.Clone()
		rename(swapped)
		return swapped.Normalize().Hash() != set.Normalize().Hash()
	})
}

func (l *layout) state(v int) string {
	n := l.net.Node(v)
	return fmt.Sprint(n.Assumed, n.Role == quorum.Watcher, l.opts.Down.Has(v), l.opts.Faulty.Has(v))
}

// A shape is how many nodes a set has in the classes of each cluster, the most first.
type shape [][]int

func (s *symmetry) shapeOf(nodes quorum.NodeSet) shape {
	form := make(shape, len(s.clusters))
	for i, peers := range s.clusters {
		for _, class := range peers {
			if n := s.twins[class].Intersect(nodes).Len(); n > 0 {
				form[i] = append(form[i], n)
			}
		}
		slices.SortFunc(form[i], func(a, b int) int { return b - a })
	}
	return form
}

// fit returns a set of some shape within some nodes, given their number in each class. It takes the
// fullest classes, which cost the most moves to empty.
func (s *symmetry) fit(shapes []shape, nodes func() quorum.NodeSet, counts []int) (found quorum.NodeSet, ok bool) {
	for _, peers := range s.clusters {
		slices.SortFunc(peers, func(a, b int) int { return cmp.Or(counts[b]-counts[a], a-b) })
	}
	fits := func(form shape) bool {
		for i, needs := range form {
			for j, need := range needs {
				if counts[s.clusters[i][j]] < need {
					return false
				}
			}
		}
		return true
	}
	at := slices.IndexFunc(shapes, fits)
	if at < 0 {
		return found, false
	}
	within := nodes()
	for i, needs := range shapes[at] {
		for j, need := range needs {
			found = found.Union(quorum.NewNodeSet(slices.Collect(s.twins[s.clusters[i][j]].Intersect(within).All())[:need]...))
		}
	}
	return found, true
}

// recall looks for a set of a known shape within so many places. It tries the fullest first, and not all.
func (s *symmetry) recall(shapes []shape, places []int, most int) (found quorum.NodeSet, ok bool) {
	var members [][]int
	index := map[int]int{}
	for v, place := range places {
		if _, known := index[place]; !known {
			index[place], members = len(members), append(members, nil)
		}
		members[index[place]] = append(members[index[place]], v)
	}
	slices.SortStableFunc(members, func(a, b []int) int { return len(b) - len(a) })
	var taken []int
	budget, counts := 300, make([]int, len(s.twins))
	var try func(from, left int)
	try = func(from, left int) {
		if left == 0 || from == len(members) {
			budget--
			found, ok = s.fit(shapes, func() quorum.NodeSet { return quorum.NewNodeSet(taken...) }, counts)
			return
		}
		for i := from; i < len(members) && !ok && budget > 0; i++ {
			for _, v := range members[i] {
				counts[s.class[v]]++
			}
			taken = append(taken, members[i]...)
			try(i+1, left-1)
			taken = taken[:len(taken)-len(members[i])]
			for _, v := range members[i] {
				counts[s.class[v]]--
			}
		}
	}
	if shapes != nil {
		try(0, most)
	}
	return found, ok
}
