package quorum

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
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

	// Joined lists the spellings that were taken for one, if there are several.
	Joined []string
}

// GroupBy groups nodes by "node", "org", "country", "isp", "domain", "archive" or
// a key of [Node.Fields]. A node without the attribute is its own group.
//
// Two spellings of one value are one group. Nodes are in one organisation if they
// share an id or a home domain, in one country if they share its code or name,
// and at one ISP if the names differ only in case, punctuation, legal form or
// region, or if one begins with the other. [Node.Exact] keeps a node out of that.
func (n *Network) GroupBy(attribute string) (*Grouping, error) {
	a := attributeNamed(attribute)
	if a.builtIn {
		return n.builtInGrouping(a), nil
	}
	g := n.groupBy(a)
	if !slices.ContainsFunc(g.groups, func(g Group) bool { return !g.Alone }) {
		return nil, fmt.Errorf("no node has the field %q; try node, org, country, isp or domain", attribute)
	}
	return g, nil
}

func (n *Network) builtInGrouping(a attribute) *Grouping {
	once, ok := n.groupings.Load(a.name)
	if !ok {
		once, _ = n.groupings.LoadOrStore(a.name, sync.OnceValue(func() *Grouping { return n.groupBy(a) }))
	}
	return once.(func() *Grouping)()
}

func (n *Network) groupBy(a attribute) *Grouping {
	g, classes := &Grouping{by: a.name, of: make([]int, len(n.nodes))}, a.join(n.nodes)
	count := 0
	for v := range n.nodes {
		if first := classes.Class(v); first != v {
			g.of[v] = g.of[first]
		} else {
			g.of[v] = count
			count++
		}
	}
	g.groups = make([]Group, count)
	for v := range n.nodes {
		g.groups[g.of[v]].Nodes = append(g.groups[g.of[v]].Nodes, v)
	}
	for i := range g.groups {
		n.nameGroup(&g.groups[i], a)
	}
	slices.SortStableFunc(g.groups, func(a, b Group) int { return cmp.Compare(a.ID, b.ID) })
	for i := range g.groups {
		for _, v := range g.groups[i].Nodes {
			g.of[v] = i
		}
	}
	return g
}

// nameGroup calls a group by its shortest spelling or, for an organisation, by
// an id before a domain.
func (n *Network) nameGroup(g *Group, a attribute) {
	var spellings []string
	seen, best := map[string]bool{}, 0
	for _, v := range g.Nodes {
		id, label := a.value(&n.nodes[v])
		if id == "" {
			g.ID, g.Name, g.Alone = n.nodes[v].ID, n.Label(v), true
			return
		}
		g.Name = cmp.Or(g.Name, label)
		if seen[strings.ToLower(id)] {
			continue
		}
		seen[strings.ToLower(id)], spellings = true, append(spellings, id)
		rank := len(id)
		if a.name == "org" && n.nodes[v].OrganizationID != "" {
			rank = 0
		}
		if g.ID == "" || rank < best {
			g.ID, best = id, rank
		}
	}
	if g.Name = cmp.Or(g.Name, g.ID); len(spellings) > 1 {
		g.Joined = slices.Sorted(slices.Values(spellings))
	}
}

// Organizations groups nodes by organisation.
func (n *Network) Organizations() *Grouping { return n.builtInGrouping(attributeNamed("org")) }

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
