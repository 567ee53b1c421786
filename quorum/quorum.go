package quorum

// Satisfied reports whether s holds a slice of v's quorum set. It does not ask
// for v itself. An unknown node is never satisfied, and neither is a watcher; see
// [Network.SeenBy].
func (n *Network) Satisfied(v int, s NodeSet) bool {
	node := &n.nodes[v]
	if node.Role == Watcher {
		return false
	}
	return node.Assumed == Agreeable ||
		node.QuorumSet != nil && node.QuorumSet.SatisfiedBy(func(id string) bool { return s.Has(n.index[id]) })
}

// MetEntries counts the top-level entries of a quorum set that the nodes of s
// satisfy: the "has 4" of "needs 5 of 7 and has 4".
func (n *Network) MetEntries(set *Set, s NodeSet) (met int) {
	has := func(id string) bool { return s.Has(n.index[id]) }
	for _, id := range set.Validators {
		if has(id) {
			met++
		}
	}
	for i := range set.InnerSets {
		if set.InnerSets[i].SatisfiedBy(has) {
			met++
		}
	}
	return met
}

// Blocked reports whether s reaches the draft's blocking threshold at v.
func (n *Network) Blocked(v int, s NodeSet) bool { return !n.Satisfied(v, n.All().Minus(s)) }

// QuorumThreshold reports whether a message issued by the nodes of s reaches
// the draft's quorum threshold at v: s contains a quorum to which v belongs.
func (n *Network) QuorumThreshold(v int, s NodeSet) bool { return n.GreatestQuorum(s).Has(v) }

// IsQuorum reports whether s is non-empty and satisfies each of its members.
func (n *Network) IsQuorum(s NodeSet) bool { return n.IsQuorumDespite(s, NodeSet{}) }

// IsQuorumDespite reports whether s is a non-empty set of nodes outside faulty,
// each satisfied by s and the faulty nodes together. It follows the definition
// literally, which makes it the judge of every witness.
func (n *Network) IsQuorumDespite(s, faulty NodeSet) bool {
	support := s.Union(faulty)
	for v := range s.All() {
		if faulty.Has(v) || !n.Satisfied(v, support) {
			return false
		}
	}
	return n.hasKnown(s)
}

func (n *Network) hasKnown(s NodeSet) bool {
	for v := range s.All() {
		if n.nodes[v].Assumed != Agreeable {
			return true
		}
	}
	return false
}

// GreatestQuorum returns the union of all quorums within s, which is itself a
// quorum, or the empty set.
func (n *Network) GreatestQuorum(within NodeSet) NodeSet {
	return n.GreatestQuorumDespite(within, NodeSet{})
}

// GreatestQuorumDespite is GreatestQuorum when the faulty nodes support anyone.
// They are not part of the result.
func (n *Network) GreatestQuorumDespite(within, faulty NodeSet) NodeSet {
	alive := within.Union(faulty).marks(n.Len())
	n.circuit().Prune(alive, faulty.marks(n.Len()))
	if q := marked(alive).Minus(faulty); n.hasKnown(q) {
		return q
	}
	return NodeSet{}
}

// Cascade returns the knock-on failures when the given nodes go down. The first
// wave is blocked by them, and each later wave by all before it. Nodes that
// were in no quorum to begin with are left out.
func (n *Network) Cascade(down NodeSet) []NodeSet {
	alive := n.GreatestQuorum(n.All()).Minus(down).marks(n.Len())
	var waves []NodeSet
	for _, wave := range n.circuit().Prune(alive, nil) {
		waves = append(waves, listed(wave))
	}
	return waves
}

// Core returns the members of every strongly connected component of the trust
// graph that holds a quorum. Agreeable nodes join the components that list them.
func (n *Network) Core() NodeSet {
	agreeable := n.Select(func(node *Node) bool { return node.Assumed == Agreeable })
	var core NodeSet
	for _, comp := range n.circuit().Cores(agreeable.marks(n.Len())) {
		for _, v := range comp.Nodes {
			core.Add(int(v))
		}
	}
	if agreeable.Empty() {
		return core
	}
	return core.Union(n.ListedBy(core).Intersect(agreeable))
}

// ListedBy returns the members of some nodes' quorum sets, at every level.
func (n *Network) ListedBy(s NodeSet) NodeSet {
	var out NodeSet
	seen := map[*Set]bool{}
	for v := range s.All() {
		if node := &n.nodes[v]; node.HasSet() && !seen[node.QuorumSet] {
			seen[node.QuorumSet] = true
			for id := range node.QuorumSet.Members() {
				out.Add(n.index[id])
			}
		}
	}
	return out
}

// Trusted returns the given nodes and all that they transitively trust.
func (n *Network) Trusted(from NodeSet) NodeSet {
	start := from.marks(n.Len())
	for v := range from.All() {
		if v < n.Len() && n.nodes[v].Role == Watcher && n.nodes[v].QuorumSet != nil {
			for id := range n.nodes[v].QuorumSet.Members() {
				start[n.index[id]] = true
			}
		}
	}
	return marked(n.circuit().Reach(start))
}
