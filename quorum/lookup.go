package quorum

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/quorate/quorate/internal/base/spelling"
)

// Lookup finds the nodes that a person means by a name: an identity, a name or
// alias, an organisation (all its nodes), or an unambiguous key prefix, tried
// in that order. Letter case matters only where it tells nodes apart.
func (n *Network) Lookup(name string) (NodeSet, error) {
	name = strings.TrimSpace(name)
	if v, ok := n.index[name]; ok {
		return NewNodeSet(v), nil
	}
	if name == "" {
		return NodeSet{}, fmt.Errorf("a node name is empty")
	}
	exact := func(a, b string) bool { return a == b }
	for _, same := range []func(a, b string) bool{exact, strings.EqualFold} {
		var found NodeSet
		for v := range n.nodes {
			node := &n.nodes[v]
			if same(node.ID, name) || same(n.Label(v), name) || same(node.Name, name) || same(node.Alias, name) {
				found.Add(v)
			}
		}
		if !found.Empty() {
			return found, n.unambiguous(name, found)
		}
		if found = n.organization(name, same); !found.Empty() {
			return found, nil
		}
	}
	prefix := strings.TrimRight(strings.TrimPrefix(name, "@"), ".…")
	found := n.Select(func(v *Node) bool {
		return prefix != "" && len(v.ID) >= len(prefix) && strings.EqualFold(v.ID[:len(prefix)], prefix)
	})
	if found.Empty() {
		return found, n.notFound(name)
	}
	return found, n.unambiguous(name, found)
}

// organization returns the members of every organisation that goes by name.
func (n *Network) organization(name string, same func(a, b string) bool) NodeSet {
	var found NodeSet
	orgs := n.Organizations()
	for _, i := range orgs.Touched(n.Select(func(v *Node) bool {
		return same(v.OrganizationID, name) || same(v.OrganizationName, name) || same(v.HomeDomain, name)
	})) {
		for _, v := range orgs.Group(i).Nodes {
			found.Add(v)
		}
	}
	return found
}

func (n *Network) unambiguous(name string, found NodeSet) error {
	if found.Len() == 1 {
		return nil
	}
	var some []string
	for v := range found.All() {
		if len(some) == 4 {
			some = append(some, "...")
			break
		}
		some = append(some, n.nodes[v].ID)
	}
	return fmt.Errorf("%q matches %d nodes (%s); use a key", name, found.Len(), strings.Join(some, ", "))
}

func (n *Network) notFound(name string) error {
	if len(name) > 40 && (name[0] == 'S' || name[0] == 's') {
		return fmt.Errorf("a node name looks like a secret seed; use the public key, which starts with G")
	}
	lower := strings.ToLower(name)
	best, bestDistance := "", 2+len(name)/4
	for v := range n.nodes {
		node := &n.nodes[v]
		for _, known := range []string{node.Name, node.Alias, node.OrganizationName, node.HomeDomain, node.ID} {
			d := spelling.Distance(lower, strings.ToLower(known), bestDistance)
			if len(lower) >= 3 && strings.Contains(strings.ToLower(known), lower) {
				d = min(d, 2)
			}
			if known != "" && d < bestDistance {
				best, bestDistance = known, d
			}
		}
	}
	hint := ""
	if best != "" {
		hint = fmt.Sprintf("; did you mean %q?", best)
	}
	return fmt.Errorf("no node or organisation is called %q%s", name, cmp.Or(hint, "; use a key, a key prefix or a name"))
}
