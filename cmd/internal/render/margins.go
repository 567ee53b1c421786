package render

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// Badge is the outcome as it opens the first line.
func Badge(o audit.Outcome) string {
	return map[audit.Outcome]func(string) string{audit.Pass: text.Good, audit.Fail: text.Bad, audit.Undecided: text.Caution}[o](strings.ToUpper(string(o)) + ":")
}

// A Review is what an audit and a diff have in common.
type Review struct {
	Assumptions
	Self    int // the operator's node, or -1
	Outcome audit.Outcome
	Verbose bool
	Ignored []audit.Finding
}

// Count records the groups of some margins as those that the answer counts.
func (r *Review) Count(margins []audit.Margin) {
	for _, m := range margins {
		r.Counted = append(r.Counted, m.By)
	}
}

// Most is how many items of a list to show.
func (r Review) Most(n int) int {
	if r.Verbose {
		return quorum.MaxNodes
	}
	return n
}

// A MarginColumn picks one kind of margin from a standing.
type MarginColumn struct {
	Title string
	own   bool
	halts bool
	of    func(audit.Margin) audit.Witness
}

// Cell is the margin of one kind of group.
func (c MarginColumn) Cell(s *audit.Standing, row int) string {
	if w, ok := c.witness(s, row); ok {
		return MarginText(w)
	}
	return "-"
}

func (c MarginColumn) witness(s *audit.Standing, row int) (audit.Witness, bool) {
	margins := s.Margins
	if c.own {
		margins = s.Own
	}
	if row >= len(margins) {
		return audit.Witness{}, false
	}
	return c.of(margins[row]), true
}

// now returns a halt margin during an outage, and whether it is another than the standing's.
func (c MarginColumn) now(s *audit.Standing, o *audit.Outage, row int) (audit.Witness, bool) {
	if !c.halts || o == nil {
		return audit.Witness{}, false
	}
	now, ok := c.witness(&audit.Standing{Margins: o.Margins, Own: o.Own}, row)
	return now, ok && MarginText(now) != c.Cell(s, row)
}

// stageCell is a margin of a change, with its figure in the other state where that is the lower.
func (c MarginColumn) stageCell(s *audit.Standing, row int) string {
	cell := c.Cell(s, row)
	if now, differs := c.now(s, s.Present, row); differs {
		return cell + " (now " + MarginText(now) + ")"
	}
	if !c.halts && s.Returned != nil && c.Cell(s.Returned, row) != cell {
		return cell + " (all up " + c.Cell(s.Returned, row) + ")"
	}
	return cell
}

// MarginText is a margin as a table has it.
func MarginText(w audit.Witness) string {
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

// MarginColumns leaves out the core's column unless it tells something new.
func (p *Printer) MarginColumns(self int, standings ...*audit.Standing) []MarginColumn {
	halt, core := func(m audit.Margin) audit.Witness { return m.Blocking }, func(m audit.Margin) audit.Witness { return m.SplittingCore }
	fork := func(m audit.Margin) audit.Witness { return m.Splitting }
	columns := []MarginColumn{{Title: "halt", halts: true, of: halt}, {Title: "fork", of: fork}}
	if slices.ContainsFunc(standings, func(s *audit.Standing) bool {
		return slices.ContainsFunc(s.Margins, func(m audit.Margin) bool { return MarginText(m.Splitting) != MarginText(m.SplittingCore) })
	}) {
		columns[1].Title = "fork any node"
		columns = append(columns, MarginColumn{Title: "fork the core", of: core})
	}
	if self >= 0 {
		name := text.Clip(p.Name(self), 16)
		columns = append(columns, MarginColumn{Title: "halt " + name, own: true, halts: true, of: halt})
		columns = append(columns, MarginColumn{Title: "fork " + name, own: true, of: core})
	}
	return columns
}

// MarginRows leaves out organisations where the input has none.
func MarginRows(s *audit.Standing) (rows []int) {
	for i, m := range s.Margins {
		if i == 0 || m.By.Len() < s.Margins[0].By.Len() {
			rows = append(rows, i)
		}
	}
	return rows
}

// A MarginCell is one cell of the table of margins.
type MarginCell struct {
	Text  string
	Aside string // such as " (now 1)"
	Least *int   // the lowest that the margin may be at best or now; nil if no failures will do
}

// MarginTable has a heading, and a row for each kind of group.
func (p *Printer) MarginTable(a *Audit) [][]MarginCell {
	table := [][]MarginCell{{{Text: "Fewest to"}}}
	if !a.Down.Empty() || !a.Faulty.Empty() {
		table[0][0].Text = "Fewest more to"
	}
	columns := p.MarginColumns(a.Self, &a.Standing)
	for _, c := range columns {
		table[0] = append(table[0], MarginCell{Text: c.Title})
	}
	for _, i := range MarginRows(&a.Standing) {
		row := []MarginCell{{Text: prose.Plural(Noun(a.Margins[i].By))}}
		for _, c := range columns {
			row = append(row, c.auditCell(a, i))
		}
		table = append(table, row)
	}
	return table
}

func (c MarginColumn) auditCell(a *Audit, row int) MarginCell {
	cell := MarginCell{Text: c.Cell(&a.Standing, row)}
	if best, ok := c.witness(&a.Standing, row); ok {
		cell.Least = MarginSize(best)
	}
	if now, differs := c.now(&a.Standing, a.Outage, row); differs {
		cell.Aside = " (now " + MarginText(now) + ")"
		if left := MarginSize(now); cell.Least == nil || left != nil && *left < *cell.Least {
			cell.Least = left
		}
	}
	if a.Before != nil && c.Cell(a.Before, row) != cell.Text {
		cell.Aside += " (was " + c.Cell(a.Before, row) + ")"
	}
	return cell
}

// Figures writes a heading and indented rows, with the figures to the right. Columns
// that do not fit the terminal go into a further table below.
func (p *Printer) Figures(table [][]string) {
	for _, row := range table[1:] {
		row[0] = "  " + row[0]
	}
	text.Align("l"+strings.Repeat("r", len(table[0])-1), table)
	line := func(row []string, from, to int) string { return row[0] + "   " + strings.Join(row[from:to], "   ") }
	for from := 1; from < len(table[0]); {
		to := from + 1
		for to < len(table[0]) && p.Fits(line(table[0], from, to+1)) {
			to++
		}
		p.Unbroken(text.Bold(line(table[0], from, to)))
		for _, row := range table[1:] {
			p.Unbroken(line(row, from, to))
		}
		from = to
	}
}

// Diligence says what was replayed, and what was left open.
func Diligence(d audit.Diligence) (replayed string, doubts []string) {
	var parts []string
	if d.Halts > 0 {
		parts = append(parts, prose.Count(d.Halts, "halt"))
	}
	if d.Forks > 0 {
		parts = append(parts, prose.Count(d.Forks, "fork"))
	}
	if len(parts) > 0 {
		replayed = "Confirmed by running SCP: " + strings.Join(parts, " and ") + "."
	}
	if d.Skipped > 0 {
		replayed = strings.TrimSpace(fmt.Sprintf("%s Checked against the definition but not replayed: %d.", replayed, d.Skipped))
	}
	if d.Unconfirmed > 0 {
		doubts = append(doubts, prose.Count(d.Unconfirmed, "replay")+" did not confirm the analysis; 'quorate replay --finding' shows a run in full.")
	}
	if len(d.Unfinished) > 0 {
		doubts = append(doubts, "Stopped before settling "+strings.Join(d.Unfinished, ", ")+"; allow more time with --timeout.")
	}
	return replayed, doubts
}

// Diligence writes what was replayed, and what was left open.
func (p *Printer) Diligence(d audit.Diligence) {
	replayed, doubts := Diligence(d)
	if replayed != "" {
		p.Line("%s", text.Faint(replayed))
	}
	for _, doubt := range doubts {
		p.Line("%s", text.Caution(doubt))
	}
}
