package render

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/quorum"
)

// An Outcome is what an audit or a diff comes to.
type Outcome string

// The outcomes.
const (
	Pass      Outcome = "pass"
	Fail      Outcome = "fail"
	Undecided Outcome = "undecided"
)

func (o Outcome) badge() string {
	return map[Outcome]func(string) string{Pass: good, Fail: bad, Undecided: caution}[o](strings.ToUpper(string(o)) + ":")
}

// A Review is what an audit and a diff have in common.
type Review struct {
	Assumptions
	Self    int // the operator's node, or -1
	Outcome Outcome
	Verbose bool
	Ignored []audit.Finding
}

// Count records the groups of some margins as those that the answer counts.
func (r *Review) Count(margins []audit.Margin) {
	for _, m := range margins {
		r.Counted = append(r.Counted, m.By)
	}
}

// most is how many items of a list to show.
func (r Review) most(n int) int {
	if r.Verbose {
		return quorum.MaxNodes
	}
	return n
}

// A marginColumn picks one kind of margin from a standing.
type marginColumn struct {
	title string
	own   bool
	of    func(audit.Margin) audit.Witness
}

func (c marginColumn) cell(s *audit.Standing, row int) string {
	margins := s.Margins
	if c.own {
		margins = s.Own
	}
	if row >= len(margins) {
		return "-"
	}
	return marginText(c.of(margins[row]))
}

func marginText(w audit.Witness) string {
	switch {
	case w.Optimal && w.Found:
		return strconv.Itoa(w.Size)
	case w.Optimal:
		return "none"
	case w.Found:
		return fmt.Sprintf("%d to %d", w.AtLeast, w.Size)
	}
	return fmt.Sprintf("%d or more", w.AtLeast)
}

// marginColumns leaves out the core's column unless it tells something new.
func (p *Printer) marginColumns(self int, standings ...*audit.Standing) []marginColumn {
	halt, core := func(m audit.Margin) audit.Witness { return m.Blocking }, func(m audit.Margin) audit.Witness { return m.SplittingCore }
	columns := []marginColumn{{"halt", false, halt}, {"fork", false, func(m audit.Margin) audit.Witness { return m.Splitting }}}
	if slices.ContainsFunc(standings, func(s *audit.Standing) bool {
		return slices.ContainsFunc(s.Margins, func(m audit.Margin) bool { return marginText(m.Splitting) != marginText(m.SplittingCore) })
	}) {
		columns[1].title = "fork any node"
		columns = append(columns, marginColumn{"fork the core", false, core})
	}
	if self >= 0 {
		name := clip(p.name(self), 16)
		columns = append(columns, marginColumn{"halt " + name, true, halt}, marginColumn{"fork " + name, true, core})
	}
	return columns
}

// marginRows leaves out organisations where the input has none.
func marginRows(s *audit.Standing) (rows []int) {
	for i, m := range s.Margins {
		if i == 0 || m.By.Len() < s.Margins[0].By.Len() {
			rows = append(rows, i)
		}
	}
	return rows
}

// marginTable has a heading, and a row for each kind of group.
func (p *Printer) marginTable(a *Audit) [][]string {
	r, s, now := a.Review, &a.Standing, &audit.Standing{}
	if a.Outage != nil {
		now.Margins, now.Own = a.Outage.Margins, a.Outage.Own
	}
	table := [][]string{{"Fewest to"}}
	if !r.Down.Empty() || !r.Faulty.Empty() {
		table[0][0] = "Fewest more to"
	}
	columns := p.marginColumns(r.Self, s)
	for _, c := range columns {
		table[0] = append(table[0], c.title)
	}
	for _, i := range marginRows(s) {
		row := []string{Plural(Noun(s.Margins[i].By))}
		for _, c := range columns {
			cell := c.cell(s, i)
			if left := c.cell(now, i); strings.HasPrefix(c.title, "halt") && left != "-" && left != cell {
				cell += " (now " + left + ")"
			}
			row = append(row, cell)
		}
		table = append(table, row)
	}
	return table
}

// figures writes a heading and indented rows, with the figures to the right.
func (p *Printer) figures(table [][]string) {
	widths := make([]int, len(table[0]))
	for i, row := range table {
		if i > 0 {
			row[0] = "  " + row[0]
		}
		for j, cell := range row {
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	for i, row := range table {
		line := fmt.Sprintf("%-*s", widths[0], row[0])
		for j, cell := range row[1:] {
			line += fmt.Sprintf("   %*s", widths[j+1], cell)
		}
		if i == 0 {
			line = bold(line)
		}
		p.line("%s", line)
	}
}

func clip(s string, most int) string {
	if runes := []rune(s); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return s
}

// briefly lists a set, with the organisations that it holds whole by name.
func (p *Printer) briefly(s quorum.NodeSet, limit int) string {
	var names []string
	for _, i := range p.orgs().Touched(s) {
		g := p.orgs().Group(i)
		if part := quorum.NewNodeSet(g.Nodes...).Intersect(s); part.Len() > 1 && part.Len() == len(g.Nodes) {
			names = append(names, Text(g.Name))
		} else {
			for v := range part.All() {
				names = append(names, p.name(v))
			}
		}
	}
	if slices.Sort(names); len(names) > limit+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:limit], ", "), len(names)-limit)
	}
	return strings.Join(names, ", ")
}

// diligence says what was replayed, and what was left open.
func diligence(d audit.Diligence) (replayed string, doubts []string) {
	var parts []string
	if d.Halts > 0 {
		parts = append(parts, Count(d.Halts, "halt"))
	}
	if d.Forks > 0 {
		parts = append(parts, Count(d.Forks, "fork"))
	}
	if len(parts) > 0 {
		replayed = "Confirmed by running SCP: " + strings.Join(parts, " and ") + "."
	}
	if d.Skipped > 0 {
		replayed = strings.TrimSpace(fmt.Sprintf("%s Checked against the definition but not replayed: %d.", replayed, d.Skipped))
	}
	if d.Unconfirmed > 0 {
		doubts = append(doubts, Count(d.Unconfirmed, "replay")+" did not confirm the analysis; 'quorate replay --finding' shows a run in full.")
	}
	if len(d.Unfinished) > 0 {
		doubts = append(doubts, "Stopped before settling "+strings.Join(d.Unfinished, ", ")+"; allow more time with --timeout.")
	}
	return replayed, doubts
}

func (p *Printer) diligence(d audit.Diligence) {
	replayed, doubts := diligence(d)
	if replayed != "" {
		p.line("%s", faint(replayed))
	}
	for _, doubt := range doubts {
		p.line("%s", caution(doubt))
	}
}
