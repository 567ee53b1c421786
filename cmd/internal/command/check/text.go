package check

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
)

// check writes a verdict, and names the proof if one was written.
func (p printer) check(s render.Subject, r analyze.Intersection, proof string) {
	liars := "while every node is honest"
	if !s.Faulty.Empty() {
		liars = "whatever the lying nodes do"
	}
	switch r.Verdict {
	case analyze.Intersects:
		if s.Node >= 0 {
			p.Line("%s %s cannot fork from anyone %s.", text.Good("All quorums intersect its own:"), p.Name(s.Node), liars)
			break
		}
		p.Line("%s the network cannot fork %s.", text.Good("All quorums intersect:"), liars)
		if core := p.Net.Core(); !core.Empty() {
			p.Line("Its core is %s, of %s in all.", p.Spread(core), prose.Count(p.Net.Len(), "node"))
		}
	case analyze.Split:
		why := "these two quorums share no honest node, so each can decide differently."
		if r.Reported != nil {
			why = "so says the node's own checker in " + text.Safe(r.Reported.Source) + ". The quorum sets in the input do not show it."
		}
		p.Line("%s %s", text.Bad("The network is split:"), why)
		p.Split(r)
	case analyze.NoQuorum:
		p.Line("%s %s cannot decide anything.", text.Bad("There is no quorum:"), p.About(s))
	case analyze.Undecided:
		p.Line("%s stopped before finding a split or proving that there is none.", text.Caution("Undecided:"))
	}
	if r.Engine != analyze.Auto {
		p.Line("%s", text.Faint("Decided by the "+map[analyze.Engine]string{analyze.Search: "search", analyze.SAT: "SAT"}[r.Engine]+" engine."))
	} else if r.Reported == nil && (r.Verdict == analyze.Intersects || r.Verdict == analyze.Split) {
		p.Line("%s", text.Faint("Decided from one minimal quorum, with no search."))
	}
	if proof != "" {
		p.Line("The proof is in %s.", text.Safe(proof))
	}
}
