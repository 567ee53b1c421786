package diagnose

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/diagnose"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/live"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/load"
)

// A printer adds this package's own output to the shared printer.
type printer struct {
	*render.Printer
	situation *load.Situation
	review    render.Review
	stopped   bool // time ran out
}

// result writes the first node's finding in full, and a line for each other's.
func (p printer) result(r *diagnose.Result, watched map[string]live.Watched) {
	n := r.Nodes[0]
	badge := text.Bad(strings.ToUpper(string(n.Diagnosis)) + ":")
	switch {
	case n.Diagnosis != diagnose.Healthy:
	case !n.Complete:
		badge = text.Caution("UNDECIDED:")
	case n.Progress == diagnose.Unknown:
		badge = text.Caution("HEALTHY:")
	default:
		badge = text.Good("HEALTHY:")
	}
	p.Line("%s %s", badge, text.Bold(text.Safe(n.Answer)))
	for _, line := range n.Evidence {
		p.Line("  %s", text.Safe(line))
	}
	p.pattern(r)
	p.knockOn(n)
	if n.Recovery != nil {
		p.recovery(n)
	}
	if n.Margin != nil {
		p.margin(n)
	}
	if w, ok := watched[p.Net.Node(n.Self).ID]; ok {
		p.watched(w)
	}
	if p.stopped && !n.Complete {
		p.Line("%s", text.Caution("Stopped before every figure was settled; allow more time with --timeout."))
	}
	var basis []string
	if !n.Assumed.Empty() {
		basis = append(basis, fmt.Sprintf("The quorum sets of %s are not in the input, and were taken to be like this node's.", prose.Count(n.Assumed.Len(), "peer")))
	}
	if date := p.situation.Date; !date.IsZero() {
		basis = append(basis, render.Dated(date))
	}
	if basis != nil {
		p.Line("\n%s", text.Faint(strings.Join(basis, " ")))
	}
}

func (p printer) pattern(r *diagnose.Result) {
	if len(r.Nodes) == 1 {
		return
	}
	most := p.review.Most(6)
	switch pattern := r.Pattern; {
	case pattern == nil:
		p.Line("")
	case pattern.Cut.Empty():
		p.Line("\n%s No report hears %s. Only a dump from one of them could show a partition.", text.Bold("This is an outage."), p.Briefly(pattern.Down, most))
	default:
		p.Line("\n%s These run, yet some report misses them: %s.", text.Bold("This is a partition."), p.Briefly(pattern.Cut, most))
		if !pattern.Down.Empty() {
			p.Line("  No report hears %s.", p.Briefly(pattern.Down, most))
		}
		if len(pattern.Sides) > 1 {
			sides := make([]string, len(pattern.Sides))
			for i, side := range pattern.Sides {
				sides[i] = p.Names(side, most)
			}
			slices.Sort(sides)
			p.Line("  The reports come from %d sides: %s.", len(sides), strings.Join(sides, "; "))
		}
	}
	by := map[diagnose.Diagnosis]quorum.NodeSet{}
	var order []diagnose.Diagnosis
	for _, n := range r.Nodes[1:] {
		if by[n.Diagnosis].Empty() {
			order = append(order, n.Diagnosis)
		}
		by[n.Diagnosis] = by[n.Diagnosis].Union(quorum.NewNodeSet(n.Self))
	}
	for _, d := range order {
		p.Line("  Other reports, %s: %s.", d, p.Names(by[d], most))
	}
}

// knockOn is only for a blocked node. One that hears nobody says nothing of the others.
func (p printer) knockOn(n *diagnose.Node) {
	if n.Diagnosis != diagnose.Blocked {
		return
	}
	var waves []string
	for _, wave := range n.KnockOn {
		if wave = wave.Minus(quorum.NewNodeSet(n.Self)); !wave.Empty() {
			waves = append(waves, p.Briefly(wave, p.review.Most(6)))
		}
	}
	if most := p.review.Most(3); len(waves) > most {
		waves = append(waves[:most], "others")
	}
	if waves != nil {
		p.Line("\n%s If their peers miss the same nodes, these are blocked too: %s.", text.Bold("Knock-on:"), strings.Join(waves, "; then "))
	}
}

func (p printer) recovery(n *diagnose.Node) {
	r, title := n.Recovery, "Smallest recovery: %s."
	if !r.Optimal {
		title = "A recovery: %s."
	}
	p.Line("\n%s It decides again once it hears", text.Bold(fmt.Sprintf(title, prose.Count(r.Size, "node"))))
	var named quorum.NodeSet
	for i, way := range r.Ways {
		if i == p.review.Most(3) {
			p.Line("  or one of %s, which --verbose lists.", prose.Count(len(r.Ways)-i, "more way"))
			break
		}
		p.Line("  %s%s", map[bool]string{true: "or "}[i > 0], p.way(way))
		for _, pick := range slices.Concat(way.Needed, way.Choices) {
			named = named.Union(pick.Of)
		}
	}
	if !r.All {
		p.Line("  There are too many other ways to list.")
	}
	if n.Cause != diagnose.OwnNode {
		p.contacts(named)
	}
}

// way writes, for example, "one of cork-1, cork-2; or two of dill".
func (p printer) way(w diagnose.Way) string {
	var parts []string
	if w.Needed != nil {
		parts = append(parts, strings.Join(p.picks(w.Needed), "; and "))
	}
	if choices := p.picks(w.Choices); w.Take == 1 && parts == nil {
		parts = append(parts, strings.Join(choices, "; or "))
	} else if w.Take > 0 {
		parts = append(parts, fmt.Sprintf("any %s of these: %s", number(w.Take), strings.Join(choices, "; ")))
	}
	return strings.Join(parts, "; and ")
}

func (p printer) picks(picks []diagnose.Pick) (words []string) {
	for i, pick := range picks {
		if i == p.review.Most(12) {
			return append(words, fmt.Sprint(len(picks)-i, " more"))
		}
		names := p.Briefly(pick.Of, p.review.Most(6))
		switch {
		case pick.Of.Len() == 1:
		case pick.Count == pick.Of.Len():
			names = "all of " + names
		default:
			names = number(pick.Count) + " of " + names
		}
		words = append(words, names)
	}
	return words
}

func number(n int) string {
	if words := []string{"none", "one", "two", "three", "four", "five", "six"}; n < len(words) {
		return words[n]
	}
	return strconv.Itoa(n)
}

func (p printer) contacts(nodes quorum.NodeSet) {
	var rows [][]string
	for _, i := range p.Orgs().Touched(nodes) {
		g := p.Orgs().Group(i)
		if contacts := p.situation.Contacts(g); contacts != nil {
			rows = append(rows, []string{text.Safe(g.Name), text.Safe(strings.Join(contacts[:min(len(contacts), p.review.Most(2))], ", "))})
		}
	}
	if rows == nil {
		return
	}
	slices.SortFunc(rows, slices.Compare)
	text.Align("ll", rows)
	p.Line("%s", text.Bold("Whom to ask:"))
	for i, row := range rows {
		if i == p.review.Most(7) {
			p.Line("  and %d more", len(rows)-i)
			break
		}
		p.Line("  %s  %s", row[0], strings.TrimSpace(row[1]))
	}
}

func (p printer) margin(n *diagnose.Node) {
	m := n.Margin
	takes := func(r analyze.Result, noun string) string {
		if !r.Optimal {
			return "at least " + prose.Count(r.AtLeast, noun)
		}
		return prose.Count(r.Size, noun)
	}
	switch line := "it takes " + takes(m.Nodes, "more node"); {
	case m.Nodes.Optimal && !m.Nodes.Found:
		p.Line("\n%s it needs no other node.", text.Bold("Margin:"))
	case m.Nodes.Found:
		if p.Orgs().Len() < p.Net.Len() && m.Organizations.Found {
			line += ", or " + takes(m.Organizations, "organisation") + ","
		}
		p.Line("\n%s %s to halt it, such as %s.", text.Bold("Margin:"), line, p.Names(m.Nodes.Nodes, p.review.Most(6)))
	}
	for i, groups := range [][]quorum.NodeSet{m.Brink, m.Out} {
		var names []string
		for _, members := range groups {
			name := "{" + p.Names(members, p.review.Most(4)) + "}"
			if orgs := p.Orgs().Touched(members); len(orgs) == 1 {
				name = text.Safe(p.Orgs().Group(orgs[0]).Name)
			}
			if absent := members.Intersect(n.Absent); !absent.Empty() {
				name += " (without " + p.Names(absent, p.review.Most(3)) + ")"
			}
			names = append(names, name)
		}
		if names != nil {
			p.Line("  %s: %s.", []string{"One validator from dropping out", "Out already"}[i], prose.List(names, p.review.Most(7)))
		}
	}
}
