package render

import (
	"cmp"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// CheckJSON is the answer of check.
func CheckJSON(net *quorum.Network, r analyze.Intersection) Object {
	o := Object{Field("verdict", r.Verdict)}
	if r.Reported != nil {
		sides := r.Reported.Checker.Quorums
		return append(o, Field("quorums", [][]string{append([]string{}, sides[0]...), append([]string{}, sides[1]...)}), Field("reported_in", r.Reported.Source))
	}
	if r.Verdict == analyze.Split {
		o = append(o, Field("quorums", idLists(net, r.Quorums[:])))
	}
	if down := reportedDown(net, r.Quorums[0].Union(r.Quorums[1])); !down.Empty() {
		o = append(o, Field("reported_down", net.IDs(down)))
	}
	return o
}

// Check writes a verdict, and names the proof if one was written.
func (p *Printer) Check(s Subject, r analyze.Intersection, proof string) {
	liars := "while every node is honest"
	if !s.Faulty.Empty() {
		liars = "whatever the lying nodes do"
	}
	switch r.Verdict {
	case analyze.Intersects:
		if s.Node >= 0 {
			p.line("%s %s cannot fork from anyone %s.", good("All quorums intersect its own:"), p.name(s.Node), liars)
			break
		}
		p.line("%s the network cannot fork %s.", good("All quorums intersect:"), liars)
		if core := p.net.Core(); !core.Empty() {
			p.line("Its core is %s, of %s in all.", p.spread(core), Count(p.net.Len(), "node"))
		}
	case analyze.Split:
		why := "these two quorums share no honest node, so each can decide differently."
		if r.Reported != nil {
			why = "so says the node's own checker in " + Text(r.Reported.Source) + ". The quorum sets in the input do not show it."
		}
		p.line("%s %s", bad("The network is split:"), why)
		p.split(r)
	case analyze.NoQuorum:
		p.line("%s %s cannot decide anything.", bad("There is no quorum:"), p.about(s))
	case analyze.Undecided:
		p.line("%s stopped before finding a split or proving that there is none.", caution("Undecided:"))
	}
	if proof != "" {
		p.line("The proof is in %s.", Text(proof))
	}
}

func reportedDown(net *quorum.Network, nodes quorum.NodeSet) quorum.NodeSet {
	return nodes.Intersect(net.Select(func(n *quorum.Node) bool { return n.Status == quorum.NotValidating }))
}

// split shows two quorums, and whether they are running.
func (p *Printer) split(r analyze.Intersection) {
	if r.Reported != nil {
		for i, side := range r.Reported.Checker.Quorums {
			names := make([]string, len(side))
			for j, id := range side {
				names[j] = Text(p.net.LabelOf(id))
			}
			p.line("\nQuorum %c, as reported:\n  %s", 'A'+i, cmp.Or(strings.Join(names, ", "), "not given"))
		}
		return
	}
	p.sides("Quorum", r.Quorums)
	for i, side := range r.Quorums {
		if down := reportedDown(p.net, side); down.Equal(side) {
			p.line("\nAll of quorum %c is reported down. The split returns with those nodes; --live asks about the rest.", 'A'+i)
		} else if !down.Empty() {
			p.line("\nPart of quorum %c is reported down: %s. --live asks about the rest.", 'A'+i, p.names(down, 6))
		}
	}
}

// Verified writes the outcome of checking a proof.
func (p *Printer) Verified(steps int, rejection error) {
	if rejection != nil {
		p.line("%s %s.", bad("Rejected:"), Text(rejection.Error()))
		return
	}
	p.line("%s all quorums intersect (%s checked).", good("The proof holds:"), Count(steps, "step"))
}

// CriticalJSON is the answer of critical. Without intersection there is no list.
func CriticalJSON(net *quorum.Network, r analyze.Intersection, groups []quorum.NodeSet) Object {
	var lists [][]string
	if r.Verdict == analyze.Intersects {
		lists = idLists(net, groups)
	}
	return append(Object{Field("groups", lists)}, CheckJSON(net, r)...)
}

// Critical writes the intersection-critical groups.
func (p *Printer) Critical(s Subject, r analyze.Intersection, groups []quorum.NodeSet) {
	switch {
	case r.Verdict != analyze.Intersects:
		p.Check(s, r, "")
	case len(groups) == 0:
		p.line("%s no node or innermost set can split the network by a bad configuration alone.", good("No critical group:"))
	default:
		p.line("%s each could split the network by a bad configuration alone.", caution(Count(len(groups), "critical group")+":"))
		for _, group := range groups {
			p.line("  %s", p.names(group, quorum.MaxNodes))
		}
	}
}
