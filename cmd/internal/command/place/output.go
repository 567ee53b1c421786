package place

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

type answer struct {
	analyze.Placement
	render.Assumptions
	by      *quorum.Grouping
	guessed bool // the places are a crawler's guess
}

func (a *answer) outcome() audit.Outcome {
	switch {
	case !a.Optimal:
		return audit.Undecided
	case !a.Found:
		return audit.Fail
	}
	return audit.Pass
}

func marginsJSON(m analyze.CoreMargins) render.Object {
	return render.Object{render.Field("blocking", render.SizeOrNull(m.Blocking)), render.Field("splitting", render.SizeOrNull(m.Splitting))}
}

func (a *answer) json(net *quorum.Network) render.Object {
	list := []render.Object{}
	for _, m := range a.Moves {
		var to *string
		if m.To != analyze.NewPlace {
			to = &a.by.Group(m.To).ID
		}
		list = append(list, render.Object{
			render.Field("node", net.Node(m.Node).ID), render.Field("from", a.by.Group(m.From).ID), render.Field("to", to),
			render.Field("after", marginsJSON(m.After)), render.Field("instead", net.IDs(m.Instead)),
		})
	}
	var moves, partial []render.Object
	if a.Found {
		moves = list
	} else if !a.Help.Empty() {
		partial = list
	}
	var before, after *render.Object
	if a.Measured {
		before, after = new(marginsJSON(a.Before)), new(marginsJSON(a.After))
	}
	return render.Object{
		render.Field("outcome", a.outcome()), render.Field("by", a.by.By()), render.Field("moves", moves),
		render.Field("optimal", a.Optimal), render.Field("at_least", a.AtLeast), render.Field("floors", marginsJSON(a.Floors)),
		render.Field("before", before), render.Field("after", after),
		render.Field("partial", partial), render.Field("help", net.IDs(a.Help)), render.Field("unplaced", net.IDs(a.Unplaced)),
		render.Field("assumptions", a.JSON(net)),
	}
}

// goal words margins as in "it takes ...". It leaves out one that is 0.
func (a *answer) goal(m analyze.CoreMargins) string {
	var parts []string
	for i, n := range []int{m.Splitting, m.Blocking} {
		harm := []string{" to fork the core", " to halt the network"}[i]
		if n == analyze.Unbounded {
			parts = append(parts, "more "+prose.Plural(render.Noun(a.by))+" than there are"+harm)
		} else if n > 0 {
			parts = append(parts, prose.Count(n, render.Noun(a.by))+harm)
		}
	}
	return strings.Join(parts, " and ")
}

func (a *answer) headline(p *render.Printer) string {
	goal, count := a.goal(a.Floors), prose.Count(len(a.Moves), "validator")
	switch {
	case a.Found && len(a.Moves) == 0:
		return "nothing has to move, since it takes " + a.goal(a.Before)
	case a.Found && a.Optimal:
		return fmt.Sprintf("move %s, and it takes %s. No fewer will do", count, goal)
	case a.Found:
		return fmt.Sprintf("move %s, and it takes %s. Time ran out, and as few as %d may do", count, goal, a.AtLeast)
	case !a.Optimal:
		return "time ran out before any moves were found; allow more with --timeout"
	case !a.Help.Empty():
		return "these validators cannot make it take " + goal + ". If they all move, " + p.Names(a.Help, 12) + " must move too"
	case a.Limit.Splitting == 0:
		return "the core is split as it is, which no move mends; see 'quorate audit'"
	case a.Limit.Blocking == 0:
		return "there is no quorum, which no move mends; see 'quorate audit'"
	}
	return "no moves make it take " + goal + ". With each validator in a place of its own, it takes " + a.goal(a.Limit)
}

func figure(n int) string {
	if n == analyze.Unbounded {
		return "none"
	}
	return strconv.Itoa(n)
}

func (a *answer) text(p *render.Printer) {
	p.Line("%s %s", render.Badge(a.outcome()), text.Bold(a.headline(p)+"."))
	if len(a.Moves) > 0 {
		a.moves(p)
	} else if !a.Help.Empty() {
		p.Line("By themselves they raise no margin. It takes %s.", a.goal(a.Before))
	}
	if !a.Unplaced.Empty() {
		p.Line("%s", text.Caution("The input has no "+render.Noun(a.by)+" for these, so each counts as a place of its own: "+
			p.Names(a.Unplaced, 8)+"."))
	}
	if a.guessed {
		p.Line("%s", text.Faint(prose.GuessedCountries+"."))
	}
	p.Assumptions(a.Assumptions)
}

func (a *answer) moves(p *render.Printer) {
	noun, news := render.Noun(a.by), 0
	table := [][]string{{"", "from", "to", "fork", "halt"}, {"now", "", "", figure(a.Before.Splitting), figure(a.Before.Blocking)}}
	for i, m := range a.Moves {
		to := "a new " + noun
		if m.To != analyze.NewPlace {
			to = text.Safe(a.by.Group(m.To).Name)
		} else {
			news++
		}
		name, from := fmt.Sprintf("%d. %s", i+1, p.Name(m.Node)), text.Safe(a.by.Group(m.From).Name)
		table = append(table, []string{name, from, to, figure(m.After.Splitting), figure(m.After.Blocking)})
	}
	text.Align("lllrr", table)
	p.Line("")
	for _, row := range table {
		p.Unbroken("  " + strings.Join(row, "   "))
	}
	if news > 0 || slices.ContainsFunc(a.Moves, func(m analyze.Move) bool { return !m.Instead.Empty() }) {
		p.Line("")
	}
	if news > 0 {
		p.Line("A new %s is any that the top tier does not use yet, and another for each such move.", noun)
	}
	for i, m := range a.Moves {
		if !m.Instead.Empty() {
			p.Line("In move %d, any of these would do as well, if the other moves stay: %s.", i+1, p.Names(m.Instead, 8))
		}
	}
}
