package quorum

// BySet divides nodes by the meaning of their quorum sets, in order of first
// member. The order of entries and levels of one member make no difference.
func (n *Network) BySet(nodes NodeSet) (classes []NodeSet) {
	hashes, index := map[*Set][32]byte{}, map[[32]byte]int{}
	for v := range nodes.All() {
		set := n.nodes[v].QuorumSet
		if _, ok := hashes[set]; !ok && set != nil {
			hashes[set] = set.Normalize().Hash()
		}
		i, ok := index[hashes[set]]
		if !ok {
			i, index[hashes[set]], classes = len(classes), len(classes), append(classes, NodeSet{})
		}
		classes[i].Add(v)
	}
	return classes
}

// MostCommonSet returns the largest class of [Network.BySet], the first of equals.
func (n *Network) MostCommonSet(nodes NodeSet) (users NodeSet) {
	for _, class := range n.BySet(nodes) {
		if class.Len() > users.Len() {
			users = class
		}
	}
	return users
}

// Normalize returns the network with each set in the form of [Set.Normalize].
func (n *Network) Normalize() *Network {
	out, done := &Network{nodes: n.Nodes(), index: n.index}, map[*Set]*Set{nil: nil}
	for v, node := range out.nodes {
		if _, ok := done[node.QuorumSet]; !ok {
			done[node.QuorumSet] = node.QuorumSet.Normalize()
		}
		if out.nodes[v].QuorumSet = done[node.QuorumSet]; node.QuorumSet != nil && out.nodes[v].QuorumSet.Size() == 0 {
			out.nodes[v].QuorumSet = node.QuorumSet // without members it would pass for unknown
		}
	}
	return out.ready()
}
