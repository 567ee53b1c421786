package render

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A Subject is what a question was about.
type Subject struct {
	Assumptions
	Groups *quorum.Grouping // nil when nodes are counted
	Node   int              // -1 for the whole network
	Direct bool
}

// Noun is what one group is called. A field's name comes from the command line.
func Noun(groups *quorum.Grouping) string { return text.Safe(prose.Noun(groups)) }

// Sized writes "6 nodes", "3 organisations", or "2 more nodes".
func (s Subject) Sized(kind analyze.Kind, n int) string {
	if !s.Faulty.Empty() || kind == analyze.BlockingSets && !s.Down.Empty() {
		return prose.Count(n, "more "+Noun(s.Groups))
	}
	return prose.Count(n, Noun(s.Groups))
}

// About is the network, or the node that a question is about.
func (p *Printer) About(s Subject) string {
	if s.Node < 0 {
		return "the network"
	}
	return p.Name(s.Node)
}

// Members lists a set under the groups that were counted.
func (p *Printer) Members(s Subject, nodes quorum.NodeSet) {
	if s.Groups == nil || s.Groups.By() == "node" {
		p.Nodes(nodes)
	} else {
		p.grouped(nodes, s.Groups)
	}
}

// Spread writes "6 nodes in 3 organisations", or just the nodes where the input
// names no organisation.
func (p *Printer) Spread(nodes quorum.NodeSet) string {
	text, orgs := prose.Count(nodes.Len(), "node"), p.Orgs().Touched(nodes)
	for _, i := range orgs {
		if !p.Orgs().Group(i).Alone {
			return text + " in " + prose.Count(len(orgs), "organisation")
		}
	}
	return text
}

// Sides shows the two sides of a split.
func (p *Printer) Sides(title string, sides [2]quorum.NodeSet) {
	for i, side := range sides {
		p.Line("")
		p.Line("%s %c, %s:", title, 'A'+i, p.Spread(side))
		p.Nodes(side)
	}
}

// IDLists returns the identities of each set.
func IDLists(net *quorum.Network, sets []quorum.NodeSet) [][]string {
	lists := make([][]string, len(sets))
	for i, set := range sets {
		lists[i] = net.IDs(set)
	}
	return lists
}

// GroupFields names some groups, if groups were counted.
func GroupFields(groups *quorum.Grouping, numbers []int) Object {
	if groups == nil {
		return nil
	}
	ids, names := make([]string, len(numbers)), make([]string, len(numbers))
	for i, n := range numbers {
		ids[i], names[i] = groups.Group(n).ID, groups.Group(n).Name
	}
	return Object{Field("by", groups.By()), Field("groups", ids), Field("group_names", names)}
}

// KindName is what a set of a kind is called.
func KindName(kind analyze.Kind) string {
	return [...]string{analyze.Quorums: "quorum", analyze.BlockingSets: "blocking set", analyze.SplittingSets: "splitting set"}[kind]
}
