package analyze

import (
	"errors"
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/quorum"
)

// obvious returns a witness that takes no search, for an early timeout, or nil.
func (q *question) obvious(p *problem.Problem) *problem.Witness {
	all := p.Marks(func(int32) bool { return true })
	switch {
	case q.kind == SplittingSets:
		return obviousSplit(p)
	case q.kind == Quorums && p.Len() > 0:
		p.Shrink(all, p.Marks(p.Anchor), nil)
		return p.Witness(all, all, nil)
	case q.kind == BlockingSets && p.Survivors(func(v int32) bool { return p.Group[v] != problem.None }) == nil:
		return p.Witness(all, nil, nil)
	}
	return nil
}

// obviousSplit tries a few pairs of nodes as the sides, with all else faulty.
func obviousSplit(p *problem.Problem) *problem.Witness {
	const few = 12
	holds := p.Eval(p.Marks(func(int32) bool { return true }))
	candidates := func(p *problem.Problem) []int32 {
		nodes := problem.Members(p.Marks(func(v int32) bool { return p.Anchor(v) && holds[p.Root[v]] }))
		return nodes[:min(len(nodes), few)]
	}
	for _, a := range candidates(p) {
		for _, b := range candidates(p.Untargeted()) {
			faulty := p.Marks(func(v int32) bool {
				return p.Group[v] != problem.None && v != a && v != b && len(p.NodeUsers[v]) > 0
			})
			satisfied := func(v int32) bool {
				return p.Eval(p.Marks(func(u int32) bool { return faulty[u] || u == v }))[p.Root[v]]
			}
			if a != b && satisfied(a) && satisfied(b) {
				w := p.Witness(faulty, nil, nil)
				w.Sides = [2][]int32{{p.Origin[a]}, {p.Origin[b]}}
				return w
			}
		}
	}
	return nil
}

// shrink makes the sides of a witness minimal, and sorts them if they can be
// swapped. The problem has the network's numbers.
func (q *question) shrink(p *problem.Problem, w *problem.Witness, faulty quorum.NodeSet) (sides [2]quorum.NodeSet) {
	given := p.Marks(func(v int32) bool { return faulty.Has(int(v)) })
	for i, side := range w.Sides {
		alive := p.Marks(func(v int32) bool { return given[v] })
		for _, v := range side {
			alive[v] = true
		}
		p.Shrink(alive, p.Marks(p.Anchor), given)
		for _, v := range side {
			if alive[v] {
				sides[i].Add(int(v))
			}
		}
		p = p.Untargeted()
	}
	if q.kind == SplittingSets && q.target < 0 && slices.Compare(q.net.IDs(sides[0]), q.net.IDs(sides[1])) > 0 {
		sides[0], sides[1] = sides[1], sides[0]
	}
	return sides
}

// neededLiars drops the liars that neither side needs.
func (q *question) neededLiars(liars quorum.NodeSet, sides [2]quorum.NodeSet) quorum.NodeSet {
	liars = liars.Intersect(q.net.ListedBy(sides[0].Union(sides[1])))
	// Members with the same set stand or fall together, so one of each is asked.
	var asked [2][]int
	for i, side := range sides {
		seen := map[*quorum.Set]bool{}
		for v := range side.All() {
			if n := q.net.Node(v); n.HasSet() && !seen[n.QuorumSet] {
				seen[n.QuorumSet], asked[i] = true, append(asked[i], v)
			}
		}
	}
	holds := func(side int) bool {
		support := sides[side].Union(liars).Union(q.Faulty)
		return !slices.ContainsFunc(asked[side], func(v int) bool { return !q.net.Satisfied(v, support) })
	}
	for v := range liars.Clone().All() {
		liars.Remove(v)
		if !holds(0) || !holds(1) {
			liars.Add(v)
		}
	}
	return liars
}

// confirm checks a witness against the definition, on the network itself.
func (q *question) confirm(nodes quorum.NodeSet, sides [2]quorum.NodeSet) error {
	honest := q.honest()
	isSide := func(s, faulty quorum.NodeSet) bool { return s.SubsetOf(honest) && q.net.IsQuorumDespite(s, faulty) }
	ok := q.target < 0 || sides[0].Has(q.target)
	switch q.kind {
	case BlockingSets:
		ok = q.survivors(nodes).Empty()
	case Quorums:
		for v := range sides[0].Minus(nodes).All() {
			ok = ok && q.groupOf(v) == problem.None
		}
		ok = ok && isSide(sides[0], q.Faulty)
	case SplittingSets:
		faulty := nodes.Union(q.Faulty)
		ok = ok && isSide(sides[0], faulty) && isSide(sides[1], faulty) && sides[0].Intersect(sides[1]).Empty()
	}
	if !ok {
		return errors.Join(errors.New("an engine returned a witness that is wrong"), errBug)
	}
	return nil
}

// survivors returns what shows that down is no blocking set: the greatest
// quorum left, or for a direct question the nodes that are up.
func (q *question) survivors(down quorum.NodeSet) quorum.NodeSet {
	if q.Direct {
		if up := q.net.All().Minus(down).Minus(q.Down); q.net.Satisfied(q.target, up) {
			return up.Union(quorum.NewNodeSet(q.target))
		}
		return quorum.NodeSet{}
	}
	left := q.net.GreatestQuorumDespite(q.honest().Minus(down), q.Faulty)
	if q.target >= 0 && !left.Has(q.target) {
		return quorum.NodeSet{}
	}
	return left
}
