package intact

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A printer adds this package's own output to the shared printer.
type printer struct {
	*render.Printer
	review render.Review
	absent quorum.NodeSet // reported as missing or not validating
}

func (p printer) list(s quorum.NodeSet) string { return p.Briefly(s, p.review.Most(6)) }

func (p printer) result(r *analyze.Intactness) {
	if len(r.Sets) > 1 {
		p.Line("%s each agrees within itself, but two may decide differently.", text.Bad(fmt.Sprintf("There are %d separate intact sets:", len(r.Sets))))
	}
	switch v, proviso := p.review.Self, p.Proviso(p.review.Assumptions); {
	case v < 0:
		p.network(r, proviso)
	case r.Nodes.Has(v):
		set := r.Sets[slices.IndexFunc(r.Sets, func(s quorum.NodeSet) bool { return s.Has(v) })]
		p.Line("%s it goes on deciding, and agrees with the rest of its intact set of %s%s.", text.Good(p.Name(v)+" is intact:"), prose.Count(set.Len(), "node"), proviso)
	default:
		b := r.Befouled[slices.IndexFunc(r.Befouled, func(b analyze.Befouling) bool { return b.Nodes.Has(v) })]
		if self := quorum.NewNodeSet(v); b.Reason == analyze.Blocked {
			b.By = b.By.Intersect(p.Net.Trusted(self))
		} else if b.Reason == analyze.Dependent {
			b.By = p.Net.ListedBy(self).Minus(r.Nodes).Minus(self)
		}
		p.Line("%s %s.", text.Bad(p.Name(v)+" is befouled:"), p.why(b))
	}
	if absent := p.absent.Intersect(r.Nodes); !absent.Empty() {
		p.Line("\n%s %s. --live takes them to be down.", text.Caution("Taken to be up, but reported as missing or not validating:"), p.list(absent))
	}
	p.Assumptions(p.review.Assumptions)
}

func (p printer) network(r *analyze.Intactness, proviso string) {
	switch count := fmt.Sprintf("Intact: %s of %s.", prose.Thousands(strconv.Itoa(r.Nodes.Len())), prose.Count(p.Net.Len(), "node")); len(r.Sets) {
	case 0:
		p.Line("%s none is sure to stay both safe and live%s.", text.Bad("No node is intact:"), proviso)
	case 1:
		p.Line("%s They are sure to stay safe and live%s.", text.Good(count), proviso)
	default:
		p.Line("%s Each is sure to go on deciding, and to agree with its own set%s.", count, proviso)
	}
	wholeCore := p.Net.Core()
	for i, set := range r.Sets {
		if i == p.review.Most(5) {
			p.Line("  and %s", prose.Count(len(r.Sets)-i, "more set"))
			break
		}
		core := set.Intersect(wholeCore)
		if rest := set.Len() - core.Len(); !core.Empty() && rest > 0 && !p.review.Verbose {
			p.Line("  %s, and %d outside the core", p.Briefly(core, 10), rest)
		} else {
			p.Line("  %s", p.Briefly(set, p.review.Most(10)))
		}
	}
	if r.Befouled == nil {
		return
	}
	p.Line("\n%s", text.Bold(fmt.Sprintf("Befouled: %s.", prose.Count(p.Net.Len()-r.Nodes.Len(), "node"))))
	var folded quorum.NodeSet
	misled := 0
	for _, b := range r.Befouled {
		if b.Reason == analyze.Misled {
			if misled++; misled > p.review.Most(4) {
				folded = folded.Union(b.Nodes)
				continue
			}
		}
		p.Line("  %s: %s.", p.list(b.Nodes), p.why(b))
	}
	if !folded.Empty() {
		p.Line("  %s: can be misled in other ways, which --verbose or --node shows.", p.list(folded))
	}
}

// why is worded so that it fits one node and several.
func (p printer) why(b analyze.Befouling) string {
	switch b.Reason {
	case analyze.Lies:
		return "taken to lie"
	case analyze.Crashed:
		return "taken to be down"
	case analyze.UnknownSet:
		return "no quorum set is known"
	case analyze.Blocked:
		if b.By.Empty() {
			return "in no quorum, since the quorum set cannot be met"
		}
		return "in no quorum without " + p.list(b.By)
	case analyze.Misled:
		if b.By.Empty() {
			return "can decide otherwise than " + p.list(b.Sides[1]) + ", even if nobody lies"
		}
		return "can be led by " + p.list(b.By) + " to decide otherwise than " + p.list(b.Sides[1])
	case analyze.Refuted:
		return "intact by the quorum sets alone, but a split or a disagreement is reported by " + p.list(b.By)
	case analyze.Dependent:
	}
	if b.By.Empty() {
		return "in no quorum without other befouled nodes"
	}
	return "in no quorum without befouled nodes, such as " + p.list(b.By)
}
