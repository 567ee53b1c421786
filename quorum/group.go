package quorum

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Grouping divides a network's nodes into groups that fail as one.
type Grouping struct {
	by     string
	of     []int
	groups []Group
}

// A Group is an organisation, a country, or the like.
type Group struct {
	ID    string // the attribute's value, or the identity of a node without one
	Name  string // for people
	Nodes []int
	Alone bool // a node without the attribute
}

// GroupBy groups nodes by "node", "org", "country", "isp", "domain" or a key of
// [Node.Fields]. A node without the attribute is its own group. An organisation
// is the organisation id, else the home domain.
func (n *Network) GroupBy(attribute string) (*Grouping, error) {
	by, value := n.attribute(attribute)
	g := &Grouping{by: by, of: make([]int, len(n.nodes))}
	index := map[string]int{}
	for v := range n.nodes {
		id, name := value(&n.nodes[v])
		if id == "" {
			g.groups = append(g.groups, Group{ID: n.nodes[v].ID, Name: n.Label(v), Nodes: []int{v}, Alone: true})
			continue
		}
		key := strings.ToLower(id)
		i, ok := index[key]
		if !ok {
			i = len(g.groups)
			index[key] = i
			g.groups = append(g.groups, Group{ID: id})
		}
		g.groups[i].Name = cmp.Or(g.groups[i].Name, name)
		g.groups[i].Nodes = append(g.groups[i].Nodes, v)
	}
	if len(index) == 0 && !slices.Contains([]string{"node", "org", "country", "isp", "domain"}, by) {
		return nil, fmt.Errorf("no node has the field %q; try node, org, country, isp or domain", attribute)
	}
	slices.SortStableFunc(g.groups, func(a, b Group) int { return cmp.Compare(a.ID, b.ID) })
	for i := range g.groups {
		g.groups[i].Name = cmp.Or(g.groups[i].Name, g.groups[i].ID)
		for _, v := range g.groups[i].Nodes {
			g.of[v] = i
		}
	}
	return g, nil
}

// Organizations groups nodes by organisation.
func (n *Network) Organizations() *Grouping {
	g, _ := n.GroupBy("org") // a built-in attribute cannot fail
	return g
}

func (n *Network) attribute(name string) (string, func(*Node) (id, label string)) {
	switch strings.ToLower(name) {
	case "node", "nodes":
		return "node", func(*Node) (string, string) { return "", "" }
	case "org", "orgs", "organization", "organisation":
		return "org", func(v *Node) (string, string) {
			return cmp.Or(v.OrganizationID, v.HomeDomain), cmp.Or(v.OrganizationName, v.HomeDomain)
		}
	case "country":
		return "country", func(v *Node) (string, string) { return v.Country, "" }
	case "isp":
		return "isp", func(v *Node) (string, string) { return v.ISP, "" }
	case "domain", "homedomain":
		return "domain", func(v *Node) (string, string) { return v.HomeDomain, "" }
	case "quality":
		return "quality", func(v *Node) (string, string) { return v.Quality.String(), "" }
	}
	return name, func(v *Node) (string, string) { return v.Fields[name], "" }
}

// By is the attribute, in its standard spelling.
func (g *Grouping) By() string { return g.by }

// Len is the number of groups. They are numbered from 0, sorted by ID.
func (g *Grouping) Len() int { return len(g.groups) }

// Group returns group i, which must not be changed.
func (g *Grouping) Group(i int) *Group { return &g.groups[i] }

// Of returns the group of node v.
func (g *Grouping) Of(v int) int { return g.of[v] }

// Touched returns the groups that have a member in s, in ascending order.
func (g *Grouping) Touched(s NodeSet) []int {
	var groups []int
	for v := range s.All() {
		groups = append(groups, g.of[v])
	}
	slices.Sort(groups)
	return slices.Compact(groups)
}
