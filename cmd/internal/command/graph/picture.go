package graph

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A picture is who trusts whom, by node or by group.
type picture struct {
	vertices []vertex
	arrows   map[[2]int]bool
	caption  string
}

type vertex struct {
	id, name string
	box      string // the organisation drawn around a node, or the side around a group
	roles    []role
	unknown  bool
	core     bool
}

// A role is a part in a witness. It is written out, since colour alone would
// not reach every reader.
type role struct{ key, text, fill string }

// newPicture draws a network, and marks a witness of the given kind if one was
// found. It leaves out the nodes that neither trust nor are trusted.
func newPicture(net *quorum.Network, s render.Subject, kind analyze.Kind, w analyze.Result) *picture {
	by, orgs, core := s.Groups, net.Organizations(), net.Core()
	if by == nil {
		by, _ = net.GroupBy("node") // a built-in attribute cannot fail
	}
	lying, down := s.Faulty.Union(w.Nodes), s.Down
	if kind == analyze.BlockingSets {
		lying, down = s.Faulty, s.Down.Union(w.Nodes)
	}
	trusting := net.Select((*quorum.Node).HasSet)
	known, shown := trusting.Minus(assumed(net)), net.Trusted(trusting)
	if s.CoreOnly {
		sides := w.Sides[0].Union(w.Sides[1])
		shown = core.Union(sides).Union(w.Nodes.Intersect(net.Trusted(core.Union(sides))))
	}
	groups := by.Touched(shown)
	slices.SortStableFunc(groups, func(a, b int) int {
		return cmp.Compare(strings.ToLower(by.Group(a).Name), strings.ToLower(by.Group(b).Name))
	})
	g, index := &picture{arrows: map[[2]int]bool{}, caption: graphCaption(net, s, kind, w)}, map[int]int{}
	for i, number := range groups {
		group := by.Group(number)
		members := quorum.NewNodeSet(group.Nodes...).Intersect(shown)
		v := vertex{id: group.ID, name: group.Name, unknown: members.Intersect(known).Empty(), core: !members.Intersect(core).Empty()}
		if org := orgs.Group(orgs.Of(group.Nodes[0])); by.By() == "node" && quorum.NewNodeSet(org.Nodes...).Intersect(shown).Len() > 1 {
			v.box = org.Name
		}
		roles := []role{{"lying", "lying", "#f4a6a0"}, {"a", "side A", "#a9cdf5"}, {"b", "side B", "#f9d48b"}, {"down", "down", "#c4c4c4"}}
		for j, nodes := range []quorum.NodeSet{lying, w.Sides[0], w.Sides[1], down} {
			if !members.Intersect(nodes).Empty() {
				v.roles = append(v.roles, roles[j])
			}
		}
		// A group that is on both sides stands between them.
		if a, b := !members.Intersect(w.Sides[0]).Empty(), !members.Intersect(w.Sides[1]).Empty(); by.By() != "node" && a != b {
			v.box = map[bool]string{true: "Side A", false: "Side B"}[a]
		}
		g.vertices, index[number] = append(g.vertices, v), i
	}
	for v := range trusting.Intersect(shown).All() {
		for id := range net.Node(v).QuorumSet.Members() {
			if u, _ := net.Index(id); shown.Has(u) && by.Of(u) != by.Of(v) {
				g.arrows[[2]int{index[by.Of(v)], index[by.Of(u)]}] = true
			}
		}
	}
	return g
}

func assumed(net *quorum.Network) quorum.NodeSet {
	return net.Select(func(n *quorum.Node) bool { return n.Assumed != quorum.Offline })
}

// graphCaption says what is marked and what that rests on, since a picture is passed on alone.
func graphCaption(net *quorum.Network, s render.Subject, kind analyze.Kind, w analyze.Result) string {
	var parts []string
	if w.Found {
		marked := witnessCaption(s, kind, w)
		if s.Node >= 0 {
			marked = "For " + net.Label(s.Node) + ": " + strings.ToLower(marked[:1]) + marked[1:]
		}
		if s.CoreOnly && s.Node >= 0 {
			marked += ", counting only on the core"
		}
		parts = append(parts, marked)
	}
	if n := assumed(net).Len(); n > 0 {
		parts = append(parts, "The quorum set is assumed for "+prose.Count(n, "node")+" (--unknown "+s.Unknown.String()+")")
	}
	return strings.Join(parts, ". ")
}

func witnessCaption(s render.Subject, kind analyze.Kind, w analyze.Result) string {
	switch {
	case kind == analyze.BlockingSets && w.Size == 0:
		return "Halted already"
	case kind == analyze.BlockingSets:
		return "A halt with " + s.Sized(kind, w.Size) + " down"
	case w.Size == 0:
		return "Split: sides A and B can decide differently"
	}
	return "A fork with " + s.Sized(kind, w.Size) + " lying: sides A and B can decide differently"
}

// lines is a vertex's label.
func (v vertex) lines() []string {
	var roles []string
	for _, r := range v.roles {
		roles = append(roles, r.text)
	}
	if len(roles) == 0 {
		return []string{v.name}
	}
	return []string{v.name, "(" + strings.Join(roles, ", ") + ")"}
}

// A link is an arrow, or two that point at each other.
type link struct {
	from, to int
	mutual   bool
}

func (g *picture) sortedArrows() [][2]int {
	return slices.SortedFunc(maps.Keys(g.arrows), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
}

func (g *picture) links() (links []link) {
	for _, a := range g.sortedArrows() {
		if mutual := g.arrows[[2]int{a[1], a[0]}]; !mutual || a[0] < a[1] {
			links = append(links, link{a[0], a[1], mutual})
		}
	}
	return links
}

// boxes returns the organisations to draw, sorted, and the vertices in each.
func (g *picture) boxes() (names []string, members map[string][]int) {
	members = map[string][]int{}
	for i, v := range g.vertices {
		if v.box != "" {
			members[v.box] = append(members[v.box], i)
		}
	}
	return slices.Sorted(maps.Keys(members)), members
}

// vertexName is made up, so that no name from the input is ever syntax.
func vertexName(i int) string { return fmt.Sprint("n", i) }

// JSON is the graph for programs.
func (g *picture) JSON() render.Object {
	vertices, edges := make([]render.Object, len(g.vertices)), [][2]string{}
	for i, v := range g.vertices {
		roles := []string{}
		for _, r := range v.roles {
			roles = append(roles, r.key)
		}
		vertices[i] = render.Object{render.Field("id", v.id), render.Field("name", v.name), render.Field("core", v.core), render.Field("unknown", v.unknown), render.Field("roles", roles)}
	}
	for _, a := range g.sortedArrows() {
		edges = append(edges, [2]string{g.vertices[a[0]].id, g.vertices[a[1]].id})
	}
	return render.Object{render.Field("vertices", vertices), render.Field("edges", edges)}
}
