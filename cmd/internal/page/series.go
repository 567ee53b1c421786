package page

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A Point is what is kept of one file's audit.
type Point struct {
	file    string
	verdict string
	assumed bool // some quorum sets are
	date    time.Time
	outcome audit.Outcome
	warned  bool
	margins [2][3]analyze.Result // by node and by organisation, for each of the curves
}

// The curves of a chart, in the order of drawing. Later marks are smaller, so that all show where margins are equal.
const (
	forkAny = iota
	haltAtBest
	haltNow
)

var curves = [...]struct {
	class, sign, title string
	radius             int
}{
	forkAny:    {"b", "○", "to fork any node", 7},
	haltAtBest: {"a", "●", "to halt the network at best", 5},
	haltNow:    {"now", "•", "to halt it now", 3},
}

// unaudited is the outcome of a file that has no audit.
const unaudited audit.Outcome = "error"

// FailedPoint stands for a file that could not be audited.
func FailedPoint(file string) Point {
	return Point{file: sourceNames([]string{file}), outcome: unaudited}
}

// NewPoint keeps the margins of an audit.
func NewPoint(file string, net *quorum.Network, a *render.Audit) Point {
	p := Point{file: sourceNames([]string{file}), warned: warned(a)}
	words := render.NewPrinter(io.Discard, net)
	verdict, _ := words.Headline(a)
	p.verdict = strings.Replace(verdict, "but see the warnings", "with warnings", 1) // this page lists none
	p.date, p.outcome, p.assumed = a.Date, a.Outcome, words.Proviso(a.Assumptions) != ""
	for i, m := range a.Margins[:2] {
		now := presentMargins(a)[i].Blocking
		p.margins[i] = [...]analyze.Result{forkAny: figures(m.Splitting), haltAtBest: figures(m.Blocking), haltNow: figures(now)}
	}
	return p
}

// figures drops a witness's nodes, which a long series has no room for.
func figures(w audit.Witness) analyze.Result {
	return analyze.Result{Found: w.Found, Optimal: w.Optimal, Size: w.Size, AtLeast: w.AtLeast}
}

func (p Point) cell(by, curve int) render.MarginCell {
	w := audit.Witness{Result: p.margins[by][curve]}
	return render.MarginCell{Text: render.MarginText(w), Least: render.MarginSize(w)}
}

// haltCell has the margin at best, and the present one where that is another.
func (p Point) haltCell(by int) render.MarginCell {
	cell := p.cell(by, haltAtBest)
	if now := p.cell(by, haltNow); now.Text != cell.Text {
		cell.Aside, cell.Least = "(now "+now.Text+")", cmp.Or(now.Least, cell.Least)
	}
	return cell
}

// standing is the outcome in words, with its colour and its sign in a chart. A clean pass has neither.
func (p Point) standing() (words, tone, sign string) {
	switch {
	case p.warned:
		return "pass with warnings", "warning", "▲"
	case p.outcome == audit.Pass:
		return string(p.outcome), "", ""
	case p.outcome == audit.Undecided:
		return string(p.outcome), "warning", "?"
	}
	return string(p.outcome), "fail", "✕"
}

// WriteSeries writes a page that charts margins: over time if every audited file has a
// date, and otherwise in the order given.
func WriteSeries(w io.Writer, points []Point, origin Origin) error {
	drawn := slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return p.outcome == unaudited })
	dated := !slices.ContainsFunc(drawn, func(p Point) bool { return p.date.IsZero() })
	if dated {
		slices.SortStableFunc(drawn, func(a, b Point) int { return a.date.Compare(b.date) })
	}
	failing := len(slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return p.outcome == audit.Pass }))
	tone, headline := "pass", "Every audit passes."
	if n := len(slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !p.warned })); n > 0 {
		tone, headline = "warned", fmt.Sprintf("Every audit passes, %d with warnings.", n)
	}
	if slices.ContainsFunc(points, func(p Point) bool { return p.assumed }) {
		tone, headline = "warned", "Every audit passes, but some quorum sets were assumed."
	}
	if failing > 0 {
		tone, headline = "fail", fmt.Sprintf("%d of %s did not pass.", failing, prose.Count(len(points), "audit"))
	}
	body := texts(softText, "Some files have no date, so all are in the order given.")
	if dated {
		body = texts(softText, "Times are in UTC.")
	}
	body += texts(softText, `"Now" is without the nodes that a file reports down, and "at best" is with them up. `+
		"Above a chart, ▲ marks an audit that warns, ✕ one that fails and ? one that is undecided. "+
		"A pale bar is a margin that was not settled. It spans what the margin may be, and runs to the top if no upper bound is known.")
	var legend markup
	for _, c := range slices.Backward(curves[:]) {
		legend += texts("span"+class("legend "+c.class), c.sign+" "+c.title)
	}
	for i, title := range []string{"Fewest nodes", "Fewest organisations"} {
		body += texts("h2", title) + element(softText, legend) + chart(drawn, i, dated)
	}
	rows := repeated(slices.Concat(drawn, slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return p.outcome != unaudited })), Point.row)
	body += texts("h2", "Each file") + headedTable("margins series", texts(columnHead, "file", "audit", "halt: nodes", "fork: nodes", "halt: orgs", "fork: orgs"), rows)
	title := escaped("Quorum margins of " + prose.Count(len(points), "file"))
	_, err := io.WriteString(w, string(document(title, element("header"+class("card "+tone), element(softText, title), texts("h1", headline)), body, origin, "")))
	return err
}

func (p Point) row() markup {
	head := escaped(p.file)
	if !p.date.IsZero() {
		head += "<br>" + texts(softSpan, p.date.UTC().Format("2006-01-02 15:04"))
	}
	if p.verdict != "" {
		head += "<br>" + texts(softSpan, strings.ToUpper(p.verdict[:1])+p.verdict[1:])
	}
	cells := texts(`td colspan="4"`, "It could not be audited.")
	if p.outcome != unaudited {
		cells = repeated([]render.MarginCell{p.haltCell(0), p.cell(0, forkAny), p.haltCell(1), p.cell(1, forkAny)}, marginCell)
	}
	words, tone, _ := p.standing()
	return element("tr", element(rowHead, head), texts("td"+class(tone), words), cells)
}

func exact(m analyze.Result) bool { return m.Optimal && m.Found }

// upper is the most that an unsettled margin can be, or else open.
func upper(m analyze.Result, open int) int {
	if m.Found {
		return m.Size
	}
	return open
}

func line(x1, y1, x2, y2 float64) markup {
	return markup(fmt.Sprintf(`line x1="%.2f%%" y1="%.1f%%" x2="%.2f%%" y2="%.1f%%"`, x1, y1, x2, y2))
}

// timeLabels are evenly spaced, and few enough for a phone. They give the time of day where dates would be too coarse.
func timeLabels(first, last time.Time) []string {
	span, layout := last.Sub(first), time.DateOnly
	if span < 7*24*time.Hour {
		layout = "Jan 2 15:04"
	}
	return []string{first.UTC().Format(layout), first.Add(span / 2).UTC().Format(layout), last.UTC().Format(layout)}
}

// chart places its marks by percentages, so that text keeps its size at any width.
func chart(points []Point, by int, dated bool) markup {
	if len(points) == 0 {
		return ""
	}
	first, last, top := points[0], points[len(points)-1], 1
	x := func(i int) float64 {
		if span := last.date.Sub(first.date); dated && span > 0 {
			return 100 * float64(points[i].date.Sub(first.date)) / float64(span)
		}
		return 100 * float64(i) / float64(max(len(points)-1, 1))
	}
	for _, p := range points {
		for _, m := range p.margins[by] {
			if !m.Optimal {
				top = max(top, upper(m, m.AtLeast+1))
			} else if m.Found {
				top = max(top, m.Size)
			}
		}
	}
	y := func(size int) float64 { return 100 - 100*float64(size)/float64(top) }
	var marks []markup
	for size := 0; size <= top; size += 1 + top/9 {
		marks = append(marks, markup(fmt.Sprintf(`<line x1="0" x2="100%%" y1="%.1f%%" y2="%.1[1]f%%"/><text x="-10" y="%.1[1]f%%" dy="4" text-anchor="end">%d</text>`, y(size), size)))
	}
	labels := []string{text.Clip(first.file, 22), text.Clip(last.file, 22)}
	if dated {
		labels = timeLabels(first.date, last.date)
	}
	for i, label := range labels {
		at := 100 * i / max(len(labels)-1, 1)
		anchor := cmp.Or(map[int]string{0: "start", 100: "end"}[at], "middle")
		marks = append(marks, texts(markup(fmt.Sprintf(`text x="%d%%" y="100%%" dy="22" text-anchor="%s"`, at, anchor)), label))
	}
	for i, p := range points {
		if words, tone, sign := p.standing(); sign != "" {
			place := markup(fmt.Sprintf(` x="%.2f%%" y="-12"`, x(i)))
			marks = append(marks, element("text"+class("flag "+tone)+place, escaped(sign), texts("title", p.file+": "+words)))
		}
	}
	for kind, curve := range curves {
		var lines, dots []markup
		for i, p := range points {
			m, title := p.margins[by][kind], texts("title", p.file+": "+p.cell(by, kind).Text+" "+curve.title)
			if !m.Optimal {
				dots = append(dots, element(line(x(i), y(m.AtLeast), x(i), y(upper(m, top)))+class("range"), title))
			}
			if !exact(m) {
				continue
			}
			if before := points[max(i-1, 0)].margins[by][kind]; i > 0 && exact(before) {
				lines = append(lines, element(line(x(i-1), y(before.AtLeast), x(i), y(m.AtLeast))))
			}
			dots = append(dots, element(markup(fmt.Sprintf(`circle cx="%.2f%%" cy="%.1f%%" r="%d"`, x(i), y(m.AtLeast), curve.radius)), title))
		}
		marks = append(marks, element("g"+class(curve.class), joined(lines...), joined(dots...)))
	}
	return element(`div class="plot"`, element(`svg class="chart" role="img" aria-label="The margins of the table below"`, marks...))
}
