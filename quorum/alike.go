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
