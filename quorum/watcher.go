package quorum

import "slices"

// A Role says whether a node sends SCP messages.
//
// A watcher sends none. To every other node it is like one whose quorum set is
// unknown: it is in no quorum, thresholds that name it stand, and whoever holds
// its key could still lie. Its own set matters only to questions about itself.
type Role uint8

// The roles.
const (
	Unstated Role = iota // taken to be a validator
	Validator
	Watcher
)

// String is the role's name on the command line, or "" for none.
func (r Role) String() string {
	if r > Watcher {
		return ""
	}
	return [...]string{"", "validator", "watcher"}[r]
}

// Watchers returns the nodes that send no SCP message.
func (n *Network) Watchers() NodeSet {
	return n.Select(func(v *Node) bool { return v.Role == Watcher })
}

// SeenBy returns the network in which to ask about the given nodes. The watchers
// among them can be members of a quorum there, but still count toward nobody
// else's threshold. Node numbers do not change. Without such a watcher, the
// result is n itself.
func (n *Network) SeenBy(nodes NodeSet) *Network {
	silent := map[string]bool{}
	for v := range nodes.All() {
		if v < n.Len() && n.nodes[v].Role == Watcher {
			silent[n.nodes[v].ID] = true
		}
	}
	if len(silent) == 0 {
		return n
	}
	out, done := &Network{nodes: n.Nodes(), index: n.index}, map[*Set]*Set{nil: nil}
	for v := range out.nodes {
		node := &out.nodes[v]
		if silent[node.ID] {
			node.Role, node.QuorumSet = Unstated, node.QuorumSet.without(func(id string) bool { return silent[id] && id != node.ID })
			continue
		}
		if _, ok := done[node.QuorumSet]; !ok {
			done[node.QuorumSet] = node.QuorumSet.without(func(id string) bool { return silent[id] })
		}
		node.QuorumSet = done[node.QuorumSet]
	}
	return out.ready()
}

// without returns a set in which some validators never count. It is s itself if
// s lists none of them.
func (s *Set) without(drop func(id string) bool) *Set {
	if s == nil || !slices.ContainsFunc(slices.Collect(s.Members()), drop) {
		return s
	}
	out := &Set{Threshold: s.Threshold, Validators: slices.DeleteFunc(slices.Clone(s.Validators), drop)}
	for i := range s.InnerSets {
		out.InnerSets = append(out.InnerSets, *s.InnerSets[i].without(drop))
	}
	if out.Size() == 0 {
		// A set without members would pass for an unknown one.
		out.InnerSets = []Set{{Threshold: 1}}
	}
	return out
}
