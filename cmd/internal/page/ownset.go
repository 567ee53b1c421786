package page

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// ownSet draws the quorum set of the operator's node as boxes within boxes.
func (p printer) ownSet(a *render.Audit) markup {
	if a.Self < 0 || p.Net.Node(a.Self).QuorumSet == nil {
		return ""
	}
	var box func(s *quorum.Set) (drawn markup, name string)
	box = func(s *quorum.Set) (markup, string) {
		type entry struct {
			drawn markup
			name  string
		}
		var entries []entry
		for _, id := range s.Validators {
			v, _ := p.Net.Index(id)
			kind, name := "", p.Name(v)
			if v == a.Self {
				kind, name = "own", name+" (you)"
			} else if a.Dead.Has(v) || a.Down.Has(v) {
				kind, name = "dead", name+" (down)"
			}
			entries = append(entries, entry{element("span"+class(kind), escaped(name)), name})
		}
		for i := range s.InnerSets {
			drawn, name := box(&s.InnerSets[i])
			entries = append(entries, entry{drawn, cmp.Or(name, "\U0010FFFF")}) // a mixed level comes last
		}
		slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.name, b.name) })
		title, name := fmt.Sprintf("%d of %d", s.Threshold, s.Size()), p.SoleOrganization(s)
		if name != "" {
			title = name + ": " + title
		}
		return element(`div class="set"`, texts("b", title), repeated(entries, func(e entry) markup { return e.drawn })), name
	}
	drawn, _ := box(p.Net.Node(a.Self).QuorumSet)
	if name := p.Name(a.Self); name != "self" {
		return texts("h2", "The quorum set of "+name) + drawn
	}
	return texts("h2", "Your quorum set") + drawn
}
