package sets

import (
	"fmt"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
)

// smallest writes a smallest set and what it means.
func (p printer) smallest(s render.Subject, kind analyze.Kind, r analyze.Result) {
	if !r.Found {
		p.none(s, kind, r)
		return
	}
	title := text.Bold(fmt.Sprintf("Smallest %s: %s.", render.KindName(kind), s.Sized(kind, r.Size)))
	if !r.Optimal {
		title = text.Caution("Stopped early:") + fmt.Sprintf(" the smallest %s has between %d and %s.", render.KindName(kind), r.AtLeast, s.Sized(kind, r.Size))
	}
	p.Line("%s %s", title, p.meaning(s, kind, r))
	p.Members(s, r.Nodes)
	if kind == analyze.SplittingSets {
		p.Sides("Side", r.Sides)
	}
}

func (p printer) meaning(s render.Subject, kind analyze.Kind, r analyze.Result) string {
	switch {
	case kind == analyze.Quorums && s.Node >= 0:
		return "These are enough for " + p.About(s) + " to decide:"
	case kind == analyze.Quorums:
		return "These can decide by themselves:"
	case kind == analyze.SplittingSets && r.Size == 0:
		return text.Bad("The network is split already.")
	case kind == analyze.SplittingSets:
		return "If these lie, sides A and B can decide differently:"
	case r.Size == 0:
		return text.Bad("There is no quorum for " + p.About(s) + " already.")
	case s.Direct:
		return "These meet every slice of " + p.About(s) + ":"
	}
	return "If these stop, " + p.About(s) + " halts:"
}

func (p printer) none(s render.Subject, kind analyze.Kind, r analyze.Result) {
	switch nouns := prose.Plural(render.Noun(s.Groups)); {
	case !r.Optimal:
		p.Line("%s no %s was found; any has at least %s.", text.Caution("Stopped early:"), render.KindName(kind), s.Sized(kind, r.AtLeast))
	case kind == analyze.Quorums:
		p.Line("%s %s cannot decide anything.", text.Bad("There is no quorum:"), p.About(s))
	case kind == analyze.BlockingSets:
		p.Line("%s %s needs no other %s.", text.Bold("There is no blocking set:"), p.About(s), nouns)
	default:
		p.Line("%s no faulty %s leave two honest sides that can decide apart.", text.Bold("There is no splitting set:"), nouns)
	}
}
