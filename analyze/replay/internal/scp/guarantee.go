package scp

import "github.com/quorate/quorate/quorum"

// A guarantee says which nodes SCP keeps from accepting contradictory statements.
//
// A node is sound if it has a slice of sound or silent nodes. Every set that
// blocks it then holds a sound node, so the first sound node to accept anything
// does so by quorum threshold. Two sound nodes can therefore contradict each
// other only if those whom they trust hold two disjoint quorums, with all
// unsound nodes supporting both.
type guarantee struct {
	net            *quorum.Network
	sound, unsound quorum.NodeSet
	trusted        map[int]quorum.NodeSet
	excuses        []quorum.NodeSet // the members of each pair of quorums found
	budget         int
}

func newGuarantee(net *quorum.Network, running, honest quorum.NodeSet) *guarantee {
	known := net.Select(func(n *quorum.Node) bool { return n.Assumed != quorum.Agreeable })
	sound := net.GreatestQuorumDespite(honest.Intersect(known), net.All().Minus(running))
	return &guarantee{net: net, sound: sound, unsound: running.Minus(sound), trusted: map[int]quorum.NodeSet{}}
}

// binds reports whether u and v must not contradict each other. Hint is a guess
// at one of the two quorums, which a correct run all but supplies; a search that
// finds none for long takes the nodes to be bound.
func (g *guarantee) binds(u, v int, hint quorum.NodeSet) bool {
	if !g.sound.Has(u) || !g.sound.Has(v) {
		return false
	}
	scope := g.trustedBy(u).Union(g.trustedBy(v)).Intersect(g.sound)
	for _, members := range g.excuses {
		if members.SubsetOf(scope) {
			return false
		}
	}
	g.budget = 1 << 14
	return !g.split(scope.Intersect(hint), scope.Minus(hint), hint) && !g.split(scope, scope, hint)
}

func (g *guarantee) trustedBy(v int) quorum.NodeSet {
	if _, done := g.trusted[v]; !done {
		g.trusted[v] = g.net.Trusted(quorum.NewNodeSet(v))
	}
	return g.trusted[v]
}

// split looks for disjoint quorums, one within a and one within b.
func (g *guarantee) split(a, b, hint quorum.NodeSet) bool {
	a, b = g.net.GreatestQuorumDespite(a, g.unsound), g.net.GreatestQuorumDespite(b, g.unsound)
	if g.budget--; g.budget < 0 || a.Empty() || b.Empty() {
		return false
	}
	for v := range a.Intersect(b).All() {
		only := quorum.NewNodeSet(v)
		if hint.Has(v) {
			return g.split(a, b.Minus(only), hint) || g.split(a.Minus(only), b, hint)
		}
		return g.split(a.Minus(only), b, hint) || g.split(a, b.Minus(only), hint)
	}
	g.excuses = append(g.excuses, a.Union(b))
	return true
}
