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
	of    func(audit.Margin) audit.Witness
}

// Cell is the margin of one kind of group.
func (c MarginColumn) Cell(s *audit.Standing, row int) string {
	margins := s.Margins
	if c.own {
		margins = s.Own
	}
	if row >= len(margins) {
		return "-"
	}
	return MarginText(c.of(margins[row]))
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
	columns := []MarginColumn{{"halt", false, halt}, {"fork", false, func(m audit.Margin) audit.Witness { return m.Splitting }}}
	if slices.ContainsFunc(standings, func(s *audit.Standing) bool {
		return slices.ContainsFunc(s.Margins, func(m audit.Margin) bool { return MarginText(m.Splitting) != MarginText(m.SplittingCore) })
	}) {
		columns[1].Title = "fork any node"
		columns = append(columns, MarginColumn{"fork the core", false, core})
	}
	if self >= 0 {
		name := text.Clip(p.Name(self), 16)
		columns = append(columns, MarginColumn{"halt " + name, true, halt}, MarginColumn{"fork " + name, true, core})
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

// MarginTable has a heading, and a row for each kind of group.
func (p *Printer) MarginTable(a *Audit) [][]string {
	r, s, now := a.Review, &a.Standing, &audit.Standing{}
	if a.Outage != nil {
		now.Margins, now.Own = a.Outage.Margins, a.Outage.Own
	}
	table := [][]string{{"Fewest to"}}
	if !r.Down.Empty() || !r.Faulty.Empty() {
		table[0][0] = "Fewest more to"
	}
	columns := p.MarginColumns(r.Self, s)
	for _, c := range columns {
		table[0] = append(table[0], c.Title)
	}
	for _, i := range MarginRows(s) {
		row := []string{prose.Plural(Noun(s.Margins[i].By))}
		for _, c := range columns {
			cell := c.Cell(s, i)
			if left := c.Cell(now, i); strings.HasPrefix(c.Title, "halt") && left != "-" && left != cell {
				cell += " (now " + left + ")"
			}
			if a.Before != nil && c.Cell(a.Before, i) != c.Cell(s, i) {
				cell += " (was " + c.Cell(a.Before, i) + ")"
			}
			row = append(row, cell)
		}
		table = append(table, row)
	}
	return table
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
