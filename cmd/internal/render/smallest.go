package render

import (
	"fmt"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// SmallestJSON is the answer of quorums, blocking and splitting.
func SmallestJSON(net *quorum.Network, s Subject, kind analyze.Kind, r analyze.Result) Object {
	var size, atLeast *int
	if r.Found {
		size = &r.Size
	}
	if r.Found || !r.Optimal {
		atLeast = &r.AtLeast
	}
	o := Object{Field("size", size), Field("optimal", r.Optimal), Field("lower_bound", atLeast), Field("nodes", net.IDs(r.Nodes))}
	o = append(o, groupFields(s.Groups, r.Groups)...)
	if kind == analyze.SplittingSets && r.Found {
		o = append(o, Field("quorums", idLists(net, r.Sides[:])))
	} else if kind == analyze.SplittingSets {
		o = append(o, Field("quorums", [][]string{}))
	}
	return o
}

// Smallest writes a smallest set and what it means.
func (p *Printer) Smallest(s Subject, kind analyze.Kind, r analyze.Result) {
	if !r.Found {
		p.none(s, kind, r)
		return
	}
	title := bold(fmt.Sprintf("Smallest %s: %s.", kindName(kind), s.sized(kind, r.Size)))
	if !r.Optimal {
		title = caution("Stopped early:") + fmt.Sprintf(" the smallest %s has between %d and %s.", kindName(kind), r.AtLeast, s.sized(kind, r.Size))
	}
	p.line("%s %s", title, p.meaning(s, kind, r))
	p.members(s, r.Nodes)
	if kind == analyze.SplittingSets {
		p.sides("Side", r.Sides)
	}
}

func (p *Printer) meaning(s Subject, kind analyze.Kind, r analyze.Result) string {
	switch {
	case kind == analyze.Quorums && s.Node >= 0:
		return "These are enough for " + p.about(s) + " to decide:"
	case kind == analyze.Quorums:
		return "These can decide by themselves:"
	case kind == analyze.SplittingSets && r.Size == 0:
		return bad("The network is split already.")
	case kind == analyze.SplittingSets:
		return "If these lie, sides A and B can decide differently:"
	case r.Size == 0:
		return bad("There is no quorum for " + p.about(s) + " already.")
	case s.Direct:
		return "These meet every slice of " + p.about(s) + ":"
	}
	return "If these stop, " + p.about(s) + " halts:"
}

func (p *Printer) none(s Subject, kind analyze.Kind, r analyze.Result) {
	switch nouns := Plural(Noun(s.Groups)); {
	case !r.Optimal:
		p.line("%s no %s was found; any has at least %s.", caution("Stopped early:"), kindName(kind), s.sized(kind, r.AtLeast))
	case kind == analyze.Quorums:
		p.line("%s %s cannot decide anything.", bad("There is no quorum:"), p.about(s))
	case kind == analyze.BlockingSets:
		p.line("%s %s needs no other %s.", bold("There is no blocking set:"), p.about(s), nouns)
	default:
		p.line("%s no faulty %s leave two honest sides that can decide apart.", bold("There is no splitting set:"), nouns)
	}
}

// History writes the fewest archives that a quorum relies on.
func (p *Printer) History(s Subject, r analyze.Result) {
	noun := "archive"
	if s.Groups != nil && s.Groups.By() != "node" {
		noun = Noun(s.Groups)
	}
	switch {
	case !r.Found:
		p.none(s, analyze.Quorums, r)
		return
	case r.Size == 0:
		p.line("%s", bad("A quorum has no history archive already."))
	case r.Optimal:
		p.line("%s Without these archives, a quorum has none:", bold("Smallest loss of history: "+Count(r.Size, noun)+"."))
	default:
		p.line("%s the smallest loss of history is between %d and %s:", caution("Stopped early:"), r.AtLeast, Count(r.Size, noun))
	}
	p.members(s, r.Nodes)
	if !r.Sides[0].Equal(r.Nodes) {
		p.line("")
		p.line("That quorum, %s:", p.spread(r.Sides[0]))
		p.nodes(r.Sides[0])
	}
}
