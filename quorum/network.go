// Package quorum models a federated Byzantine agreement system: nodes, their
// nested quorum sets, and the quorums and cascades that follow from them.
//
//	set := &quorum.Set{Threshold: 2, Validators: []string{"a", "b", "c"}}
//	net, err := quorum.New([]quorum.Node{{ID: "a", QuorumSet: set}, {ID: "b", QuorumSet: set}})
//	...
//	net.IDs(net.GreatestQuorum(net.All())) // [a b]
package quorum

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync"

	"github.com/quorate/quorate/internal/base/circuit"
)

// Limits on a network.
const (
	MaxNodes = 50_000
	MaxDepth = 16 // levels of one quorum set, the top included
)

// A Network is an immutable list of nodes, sorted by identity and numbered
// from 0. It is safe for concurrent use.
type Network struct {
	nodes   []Node
	index   map[string]int
	circuit func() *circuit.Circuit
	labels  func() []string

	groupings sync.Map // by standard name, a func() *Grouping
}

// New builds a network. A key that is only mentioned becomes an unknown node,
// and so does a node whose quorum set has no member.
func New(nodes []Node) (*Network, error) {
	n := &Network{index: make(map[string]int, len(nodes))}
	ids := make([]string, 0, len(nodes))
	for i := range nodes {
		id := nodes[i].ID
		if id == "" {
			return nil, errors.New("a node has no identity")
		}
		if _, twice := n.index[id]; twice {
			return nil, fmt.Errorf("node %q is listed twice", id)
		}
		n.index[id] = i
		ids = append(ids, id)
	}
	seen := map[*Set]bool{nil: true}
	for i := range nodes {
		set := nodes[i].QuorumSet
		if seen[set] {
			continue
		}
		seen[set] = true
		if err := set.validate(1); err != nil {
			return nil, fmt.Errorf("the quorum set of node %q %w", nodes[i].ID, err)
		}
		for id := range set.Members() {
			if _, ok := n.index[id]; !ok {
				n.index[id] = -1
				ids = append(ids, id)
			}
		}
	}
	if len(ids) > MaxNodes {
		return nil, fmt.Errorf("the network has %d nodes; the limit is %d", len(ids), MaxNodes)
	}
	slices.Sort(ids)
	n.nodes = make([]Node, len(ids))
	for v, id := range ids {
		node := &n.nodes[v]
		if i := n.index[id]; i >= 0 {
			*node = nodes[i]
		}
		node.ID = id
		if node.QuorumSet != nil && node.QuorumSet.Size() == 0 {
			node.QuorumSet = nil
		}
		n.index[id] = v
	}
	return n.ready(), nil
}

func (n *Network) ready() *Network {
	n.circuit = sync.OnceValue(n.compile)
	n.labels = sync.OnceValue(n.distinctLabels)
	return n
}

func (s *Set) validate(level int) error {
	switch {
	case level > MaxDepth:
		return fmt.Errorf("is nested more than %d levels deep", MaxDepth)
	case s.Threshold < 0:
		return fmt.Errorf("has the negative threshold %d", s.Threshold)
	case slices.Contains(s.Validators, ""):
		return errors.New("lists an empty key")
	}
	for i := range s.InnerSets {
		if err := s.InnerSets[i].validate(level + 1); err != nil {
			return err
		}
	}
	return nil
}

// Len is the number of nodes.
func (n *Network) Len() int { return len(n.nodes) }

// Node returns node v, which must not be changed.
func (n *Network) Node(v int) *Node { return &n.nodes[v] }

// Nodes returns a copy of the node list, to build a changed network from. The
// quorum sets are shared: replace them rather than edit them.
func (n *Network) Nodes() []Node { return slices.Clone(n.nodes) }

// Edit returns the network that [New] makes once some nodes are changed. It is much
// quicker where no identity changes and no new key is mentioned. The quorum sets are
// shared: replace them rather than edit them.
func (n *Network) Edit(which NodeSet, edit func(v int, node *Node)) (*Network, error) {
	out, seen := &Network{nodes: n.Nodes(), index: n.index}, map[*Set]bool{nil: true}
	fits := true
	for v := range which.All() {
		was, is := &n.nodes[v], &out.nodes[v]
		edit(v, is)
		fits = fits && is.ID == was.ID
		if set := is.QuorumSet; set != was.QuorumSet && !seen[set] {
			seen[set] = true
			fits = fits && set.Size() > 0 && set.validate(1) == nil && set.walk(n.has)
		}
	}
	if !fits {
		return New(out.nodes)
	}
	return out.ready(), nil
}

func (n *Network) has(id string) bool {
	_, ok := n.index[id]
	return ok
}

// Index returns the number of the node with exactly this identity.
func (n *Network) Index(id string) (int, bool) {
	v, ok := n.index[id]
	return v, ok
}

// All returns every node.
func (n *Network) All() NodeSet { return n.Select(func(*Node) bool { return true }) }

// Select returns the nodes for which keep is true.
func (n *Network) Select(keep func(*Node) bool) NodeSet {
	var s NodeSet
	for v := range n.nodes {
		if keep(&n.nodes[v]) {
			s.Add(v)
		}
	}
	return s
}

// IDs returns the sorted identities of a set. The result is never nil.
func (n *Network) IDs(s NodeSet) []string {
	ids := make([]string, 0, s.Len())
	for v := range s.All() {
		ids = append(ids, n.nodes[v].ID)
	}
	return ids
}

// Indexes returns the nodes that have some identities. It passes over any that no node has.
func (n *Network) Indexes(ids iter.Seq[string]) (s NodeSet) {
	for id := range ids {
		if v, ok := n.Index(id); ok {
			s.Add(v)
		}
	}
	return s
}

// Subnetwork returns the network of the given nodes alone. Any other node that
// they mention is unknown in it.
func (n *Network) Subnetwork(keep NodeSet) *Network {
	nodes := make([]Node, 0, keep.Len())
	for v := range keep.All() {
		nodes = append(nodes, n.nodes[v])
	}
	sub, _ := New(nodes) // a part of a valid network is valid
	return sub
}

// AssumeMirror returns the network in which every unknown node uses the quorum
// set of node v. Node numbers do not change.
func (n *Network) AssumeMirror(v int) *Network {
	return n.assume(Mirror, func(string) *Set { return n.nodes[v].QuorumSet })
}

// AssumeAgreeable returns the network in which every unknown node is satisfied
// by anything. A quorum still needs a known member. Node numbers do not change.
func (n *Network) AssumeAgreeable() *Network {
	return n.assume(Agreeable, func(id string) *Set { return &Set{Threshold: 1, Validators: []string{id}} })
}

func (n *Network) assume(how Unknown, setOf func(id string) *Set) *Network {
	out := &Network{nodes: n.Nodes(), index: n.index}
	for v := range out.nodes {
		if node := &out.nodes[v]; node.QuorumSet == nil && node.Role != Watcher {
			if node.QuorumSet = setOf(node.ID); node.QuorumSet != nil {
				node.Assumed = how
			}
		}
	}
	return out.ready()
}

func (n *Network) compile() *circuit.Circuit {
	b := circuit.NewBuilder()
	var add func(s *Set) int32
	add = func(s *Set) int32 {
		nodes, inner := make([]int32, len(s.Validators)), make([]int32, len(s.InnerSets))
		for i, id := range s.Validators {
			nodes[i] = int32(n.index[id])
		}
		for i := range s.InnerSets {
			inner[i] = add(&s.InnerSets[i])
		}
		return b.Add(int32(min(s.Threshold, s.Size()+1)), nodes, inner)
	}
	root, done := make([]int32, len(n.nodes)), map[*Set]int32{nil: circuit.False}
	for v := range n.nodes {
		node := &n.nodes[v]
		g, ok := done[node.QuorumSet]
		switch {
		case node.Role == Watcher:
			g = circuit.False
		case node.Assumed == Agreeable:
			g = circuit.True
		case !ok:
			g = add(node.QuorumSet)
			done[node.QuorumSet] = g
		}
		root[v] = g
	}
	return b.Build(root)
}

// Label names node v for people, and differs from every other node's label.
func (n *Network) Label(v int) string { return n.labels()[v] }

// LabelOf is Label for an identity, which need not be in the network.
func (n *Network) LabelOf(id string) string {
	if v, ok := n.index[id]; ok {
		return n.Label(v)
	}
	return (&Node{ID: id}).Label()
}

func (n *Network) distinctLabels() []string {
	labels := make([]string, len(n.nodes))
	for v := range n.nodes {
		labels[v] = strings.TrimSpace(n.nodes[v].Label())
	}
	// Repeats get a short key first, and the full one if that is not enough.
	for _, width := range []int{8, MaxNodes} {
		uses := make(map[string]int, len(labels))
		for _, label := range labels {
			uses[label]++
		}
		for v, label := range labels {
			if node := &n.nodes[v]; uses[label] > 1 || label == "" {
				labels[v] = node.Label() + " [" + node.ID[:min(width, len(node.ID))] + "]"
			}
		}
	}
	return labels
}
