package page

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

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
	cells   [2][2]render.MarginCell // by node and by organisation: to halt, and to fork any node
}

// unaudited is the outcome of a file that has no audit.
const unaudited audit.Outcome = "error"

// FailedPoint stands for a file that could not be audited.
func FailedPoint(file string) Point {
	return Point{file: sourceNames([]string{file}), outcome: unaudited}
}

// NewPoint keeps the margins of an audit.
func NewPoint(file string, net *quorum.Network, a *render.Audit) Point {
	p := Point{file: sourceNames([]string{file})}
	words := render.NewPrinter(io.Discard, net)
	verdict, _ := words.Headline(a)
	p.verdict = strings.Replace(verdict, "but see the warnings", "with warnings", 1) // this page lists none
	p.date, p.outcome, p.assumed = a.Date, a.Outcome, words.Proviso(a.Assumptions) != ""
	for i, m := range a.Margins[:2] {
		for j, w := range []audit.Witness{m.Blocking, m.Splitting} {
			p.cells[i][j] = render.MarginCell{Text: render.MarginText(w), Least: render.MarginSize(w)}
		}
	}
	return p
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
	if slices.ContainsFunc(points, func(p Point) bool { return p.assumed }) {
		tone, headline = "warned", "Every audit passes, but some quorum sets were assumed."
	}
	if failing > 0 {
		tone, headline = "fail", fmt.Sprintf("%d of %s did not pass.", failing, prose.Count(len(points), "audit"))
	}
	body := texts(softText, "Some files have no date, so all are in the order given.")
	if dated {
		body = ""
	}
	for i, title := range []string{"Fewest nodes", "Fewest organisations"} {
		body += texts("h2", title) + element(softText, `<span class="legend a">● to halt the network</span> &nbsp; <span class="legend b">○ to fork any node</span>`) + chart(drawn, i, dated)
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
		cells = repeated(slices.Concat(p.cells[0][:], p.cells[1][:]), marginCell)
	}
	tone := map[audit.Outcome]string{audit.Pass: "", audit.Undecided: "warning", audit.Fail: "fail", unaudited: "fail"}[p.outcome]
	return element("tr", element(rowHead, head), texts("td"+class(tone), string(p.outcome)), cells)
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
		for _, cell := range p.cells[by] {
			if cell.Least != nil {
				top = max(top, *cell.Least)
			}
		}
	}
	y := func(size int) float64 { return 100 - 100*float64(size)/float64(top) }
	var marks []markup
	for size := 0; size <= top; size += 1 + top/9 {
		marks = append(marks, markup(fmt.Sprintf(`<line x1="0" x2="100%%" y1="%.1f%%" y2="%.1[1]f%%"/><text x="-10" y="%.1[1]f%%" dy="4" text-anchor="end">%d</text>`, y(size), size)))
	}
	label := func(p Point) markup {
		if dated {
			return escaped(p.date.UTC().Format(time.DateOnly))
		}
		return escaped(text.Clip(p.file, 22))
	}
	marks = append(marks, element(`text x="0" y="100%" dy="20"`, label(first)), element(`text x="100%" y="100%" dy="20" text-anchor="end"`, label(last)))
	// The hollow marks come first and are larger, so that both show where the margins are equal.
	for _, kind := range []int{1, 0} {
		var lines, dots []markup
		for i, p := range points {
			size := p.cells[by][kind].Least
			if size == nil {
				continue
			}
			if i > 0 && points[i-1].cells[by][kind].Least != nil {
				lines = append(lines, markup(fmt.Sprintf(`<line x1="%.2f%%" y1="%.1f%%" x2="%.2f%%" y2="%.1f%%"/>`,
					x(i-1), y(*points[i-1].cells[by][kind].Least), x(i), y(*size))))
			}
			dots = append(dots, element(markup(fmt.Sprintf(`circle cx="%.2f%%" cy="%.1f%%" r="%d"`, x(i), y(*size), 3+2*kind)),
				texts("title", p.file+": "+p.cells[by][kind].Text)))
		}
		marks = append(marks, element("g"+class([]string{"a", "b"}[kind]), joined(lines...), joined(dots...)))
	}
	return element(`div class="plot"`, element(`svg class="chart" role="img" aria-label="The margins of the table below"`, marks...))
}
