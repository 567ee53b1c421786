// Package page writes an audit as one HTML page.
package page

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

type auditPage struct {
	Outcome           audit.Outcome
	Sources, Verdict  string
	Details, Doubts   []string
	Margins           [][]render.MarginCell
	Replayed          string
	Totals            string
	Findings, Repeats []render.FindingJSON
	Stories           []render.Story
	ForkTitle         string
	ForkNotes         []string
	Sides             []pageSide
	SideRows          [][]string // an organisation, and its nodes on each side
	Runs              []pageRun
	Matrix            trustMatrix
	Shares            pageShares
	Assumptions       []string
	History           string
	Reasons           []string
	Warned            bool // it passes, with warnings
	Split             bool
	OwnSet, WhatIf    markup
}

// A pageSide is the liars or one side of a fork.
type pageSide struct{ Class, Title, Size string }

type pageRun struct {
	Title, Ending, Control string
	Steps                  []pageStep
}

type pageStep struct {
	When, What, Class string
	Left, Width       float64 // percentages of the run
}

type pageShares struct {
	Basis string
	Rows  []pageShare
}

type pageShare struct {
	Name           string
	Percent, Width float64
}

// Write writes a report as one page that loads nothing, and reads whole without its script.
func Write(w io.Writer, net *quorum.Network, report *render.Audit, sources []string, origin Origin) error {
	a := *report
	a.Verbose = true
	var notes bytes.Buffer
	p := render.NewPrinter(&notes, net)
	p.Assumptions(a.Assumptions)
	page := auditPage{Outcome: a.Outcome, Sources: sourceNames(sources), Totals: render.FindingTotals(&a), Matrix: printer{p}.trustMatrix(a.Self), Shares: printer{p}.pageShares(&a)}
	// Colours are on when standard output is a terminal, and the page is none.
	for line := range strings.Lines(text.Plain(notes.String())) {
		if line = strings.TrimSpace(line); line != "" {
			page.Assumptions = append(page.Assumptions, line)
		}
	}
	page.Verdict, page.Details = p.Headline(&a)
	if a.Date.IsZero() {
		page.Details = append(page.Details, "The input does not say when it was taken.")
	}
	page.Details = append(singlePoints(&a), page.Details...)
	page.Split = a.Verdict == analyze.Split
	page.Warned = warned(&a)
	page.History, page.OwnSet, page.WhatIf = render.HistoryMargin(&a), printer{p}.ownSet(&a), printer{p}.whatIf(&a)
	page.Verdict = strings.ToUpper(page.Verdict[:1]) + page.Verdict[1:]
	page.Reasons = a.Reasons
	page.Replayed, page.Doubts = render.Diligence(a.Diligence)
	page.Stories = slices.DeleteFunc(p.Stories(&a), func(s render.Story) bool { return s.Title == render.ForkTitle })
	shown, repeats := render.FoldRepeats(a.Findings)
	page.Findings, page.Repeats = pageFindings(shown, sources), pageFindings(repeats, sources)
	if a.Verdict != analyze.NoQuorum {
		page.Margins = p.MarginTable(&a)
		printer{p}.pageFork(&page, &a)
	}
	if st := presentMargins(&a)[0].Blocking.Replay; st != nil {
		page.Runs = append(page.Runs, printer{p}.pageRun("The network's halt", st, [2]quorum.NodeSet{}))
	}
	_, err := io.WriteString(w, string(page.markup(origin)))
	return err
}

// presentMargins are those without the nodes that are reported down. Only their halts are sure to be set.
func presentMargins(a *render.Audit) []audit.Margin {
	if a.Outage != nil {
		return a.Outage.Margins
	}
	return a.Margins
}

// singlePoints says which kinds of group can halt or fork the network alone. The headline has the margins by node.
func singlePoints(a *render.Audit) (sentences []string) {
	if a.Verdict != analyze.Intersects {
		return nil
	}
	isOne := func(w audit.Witness) bool { return w.Found && w.Size == 1 }
	now := presentMargins(a)
	for _, i := range render.MarginRows(&a.Standing)[1:] {
		m := a.Margins[i]
		var harms []string
		if isOne(m.Blocking) {
			harms = append(harms, "halt the network")
		} else if i < len(now) && isOne(now[i].Blocking) {
			harms = append(harms, "halt the network now")
		}
		if isOne(m.SplittingCore) {
			harms = append(harms, "fork the core")
		} else if isOne(m.Splitting) {
			harms = append(harms, "fork a node outside the core")
		}
		if len(harms) > 0 {
			sentences = append(sentences, "A single "+render.Noun(m.By)+" can "+strings.Join(harms, " or ")+".")
		}
	}
	return sentences
}

// warned reports whether an audit passes with warnings.
func warned(a *render.Audit) bool {
	return a.Outcome == audit.Pass && slices.ContainsFunc(a.Findings, func(f audit.Finding) bool { return f.Severity == audit.Warning })
}

func pageFindings(findings []audit.Finding, sources []string) []render.FindingJSON {
	out, short := render.NewFindingsJSON(findings), folderRemover(sources)
	for i := range out {
		f := &out[i]
		if f.Message, f.Fix = text.Safe(short.Replace(f.Message)), text.Safe(short.Replace(f.Fix)); f.File != "" {
			f.File = sourceNames([]string{f.File})
		}
	}
	return out
}

// forkHeading says what the shown fork is the smallest of, and only if that is settled.
func forkHeading(a *render.Audit) (title string, notes []string) {
	w, anywhere := render.ShownFork(a), render.MarginText(a.Margins[0].Splitting)
	if w.Size == 0 {
		return "The two sides of the split", []string{"These two quorums are one example. A node that is not shown is in neither."}
	}
	title = "The smallest fork"
	if !w.Optimal {
		title = "A fork"
		notes = append(notes, "The search was stopped, so a smaller one may exist: the fewest liars are "+render.MarginText(w)+".")
	}
	if render.MarginText(w) != anywhere {
		title += " of the core"
		notes = append(notes, "Fewest liars to fork any node, in the core or outside it: "+anywhere+".")
	}
	return title, notes
}

func (p printer) pageFork(page *auditPage, a *render.Audit) {
	w := render.ShownFork(a)
	if !w.Found {
		return
	}
	page.ForkTitle, page.ForkNotes = forkHeading(a)
	var columns []quorum.NodeSet
	side := func(class, title string, nodes quorum.NodeSet) {
		columns, page.Sides = append(columns, nodes), append(page.Sides, pageSide{class, title, p.Spread(nodes)})
	}
	if side("a", "Side A", w.Sides[0]); w.Size > 0 {
		side("lying", "Lying", w.Nodes)
	}
	side("b", "Side B", w.Sides[1])
	var alone quorum.NodeSet
	row := func(name string, nodes quorum.NodeSet) {
		cells := []string{name}
		for _, column := range columns {
			cells = append(cells, p.Names(nodes.Intersect(column), quorum.MaxNodes))
		}
		page.SideRows = append(page.SideRows, cells)
	}
	for _, i := range p.Orgs().Touched(w.Nodes.Union(w.Sides[0]).Union(w.Sides[1])) {
		if g := p.Orgs().Group(i); g.Alone {
			alone.Add(g.Nodes[0])
		} else {
			row(text.Safe(g.Name), quorum.NewNodeSet(g.Nodes...))
		}
	}
	slices.SortStableFunc(page.SideRows, func(a, b []string) int { return cmp.Compare(strings.ToLower(a[0]), strings.ToLower(b[0])) })
	if !alone.Empty() {
		row("no organisation", alone)
	}
	if w.Replay != nil {
		page.Runs = append(page.Runs, p.pageRun("The fork", w.Replay, w.Sides))
	}
}

func (p printer) pageRun(title string, st *replay.Staging, sides [2]quorum.NodeSet) pageRun {
	run := pageRun{Title: title, Ending: p.Ending(st.Result)}
	if c := st.Control; c != nil {
		change := map[replay.Change]string{replay.BackUp: "back up", replay.Honest: "honest", replay.Stopped: "stopped"}[c.Change]
		run.Control = fmt.Sprintf("Control: in the same run with %s %s, %s.", p.Names(c.Nodes, 4), change, p.Ending(c.Result))
	}
	moments, end := render.FoldLosers(st.Result, render.Essentials(st.Result)), 0.01
	moments = moments[:min(len(moments), 60)]
	for _, m := range moments {
		end = max(end, m.Last.Seconds())
	}
	for _, m := range moments {
		step := pageStep{When: render.Virtual(m.First), Left: 99 * m.First.Seconds() / end, Width: 99 * (m.Last - m.First).Seconds() / end}
		who := p.Who(m.Nodes)
		switch a, b := !m.Nodes.Intersect(sides[0]).Empty(), !m.Nodes.Intersect(sides[1]).Empty(); {
		case m.Lying:
			step.Class, who = "lying", who+" (lying)"
		case a && !b:
			step.Class = "a"
		case b && !a:
			step.Class = "b"
		}
		step.What = strings.TrimSpace(who + " " + text.Safe(m.Action) + " " + text.Safe(m.Value))
		run.Steps = append(run.Steps, step)
	}
	return run
}

// pageShares takes an onlooker's view of the top tier's most common set.
func (p printer) pageShares(a *render.Audit) (shares pageShares) {
	if a.CommonSet == nil {
		return shares
	}
	rule, basis := leader.QSet, "weights from the quorum set"
	if ratings := leader.Rate(p.Net, a.CommonSet); ratings.Fits {
		if rule, basis = leader.Quality, "weights from qualities"; ratings.Assumed {
			basis += ", which were inferred from the set's shape"
		}
	}
	election, err := leader.ForOnlooker(p.Net, a.CommonSet, rule)
	if err != nil {
		return shares // a set under which nobody leads has no shares to show
	}
	names, most := map[string]string{}, 0.0
	for i := range p.Orgs().Len() {
		names[p.Orgs().Group(i).ID] = text.Safe(p.Orgs().Group(i).Name)
	}
	groups := leader.GroupShares(p.Net, p.Orgs(), election.Shares())
	for _, s := range groups {
		most = max(most, s.Fraction)
	}
	for _, s := range groups {
		if most > 0 {
			shares.Rows = append(shares.Rows, pageShare{names[s.ID], float64(int(1000*s.Fraction+0.5)) / 10, 100 * s.Fraction / most})
		}
	}
	slices.SortFunc(shares.Rows, func(a, b pageShare) int {
		return cmp.Or(cmp.Compare(b.Percent, a.Percent), cmp.Compare(a.Name, b.Name))
	})
	shares.Basis = basis
	return shares
}
