package render

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// A Subject is what a question was about.
type Subject struct {
	Assumptions
	Groups *quorum.Grouping // nil when nodes are counted
	Node   int              // -1 for the whole network
	Direct bool
}

// Noun is what one group is called.
func Noun(groups *quorum.Grouping) string {
	if groups == nil {
		return "node"
	}
	switch by := groups.By(); by {
	case "org":
		return "organisation"
	case "isp":
		return "ISP"
	case "node", "country", "domain", "archive":
		return by
	default:
		return Text(by) + " group"
	}
}

// sized writes "6 nodes", "3 organisations", or "2 more nodes".
func (s Subject) sized(kind analyze.Kind, n int) string {
	if !s.Faulty.Empty() || kind == analyze.BlockingSets && !s.Down.Empty() {
		return Count(n, "more "+Noun(s.Groups))
	}
	return Count(n, Noun(s.Groups))
}

// about is the network, or the node that a question is about.
func (p *Printer) about(s Subject) string {
	if s.Node < 0 {
		return "the network"
	}
	return p.name(s.Node)
}

// members lists a set under the groups that were counted.
func (p *Printer) members(s Subject, nodes quorum.NodeSet) {
	if s.Groups == nil || s.Groups.By() == "node" {
		p.nodes(nodes)
	} else {
		p.grouped(nodes, s.Groups)
	}
}

// spread writes "6 nodes in 3 organisations", or just the nodes where the input
// names no organisation.
func (p *Printer) spread(nodes quorum.NodeSet) string {
	text, orgs := Count(nodes.Len(), "node"), p.orgs().Touched(nodes)
	for _, i := range orgs {
		if !p.orgs().Group(i).Alone {
			return text + " in " + Count(len(orgs), "organisation")
		}
	}
	return text
}

// sides shows the two sides of a split.
func (p *Printer) sides(title string, sides [2]quorum.NodeSet) {
	for i, side := range sides {
		p.line("")
		p.line("%s %c, %s:", title, 'A'+i, p.spread(side))
		p.nodes(side)
	}
}

func idLists(net *quorum.Network, sets []quorum.NodeSet) [][]string {
	lists := make([][]string, len(sets))
	for i, set := range sets {
		lists[i] = net.IDs(set)
	}
	return lists
}

// groupFields names some groups, if groups were counted.
func groupFields(groups *quorum.Grouping, numbers []int) Object {
	if groups == nil {
		return nil
	}
	ids, names := make([]string, len(numbers)), make([]string, len(numbers))
	for i, n := range numbers {
		ids[i], names[i] = groups.Group(n).ID, groups.Group(n).Name
	}
	return Object{Field("by", groups.By()), Field("groups", ids), Field("group_names", names)}
}

func kindName(kind analyze.Kind) string {
	return [...]string{analyze.Quorums: "quorum", analyze.BlockingSets: "blocking set", analyze.SplittingSets: "splitting set"}[kind]
}
