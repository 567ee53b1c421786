package page

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/prose"
)

const (
	softText   markup = `p class="soft"`
	softSpan   markup = `span class="soft"`
	badge      markup = `span class="badge"`
	scrolling  markup = `div class="scroll" tabindex="0"`
	columnHead markup = `th scope="col"`
	rowHead    markup = `th scope="row"`
)

func (page *auditPage) markup(origin Origin) markup {
	title, tone, word, script := escaped("Quorum audit of "+page.Sources), string(page.Outcome), string(page.Outcome), markup("")
	if page.Warned {
		tone, word = "warned", "pass with warnings"
	}
	if page.WhatIf != "" {
		script = whatIfScript
	}
	var proviso []string
	if n := len(page.Assumptions); n > 0 {
		proviso = append(proviso, "This rests on "+prose.Count(n, "assumption")+", which you can read below.")
	}
	header := element("header"+class("card "+tone), element(softText, texts(badge, word), title), texts("h1", page.Verdict),
		texts("p", page.Details...), texts(`p class="doubt"`, page.Doubts...), texts(softText, proviso...))
	explored := page.WhatIf + page.OwnSet + page.sides()
	if page.Split {
		explored = page.sides() + page.WhatIf + page.OwnSet
	}
	return document(title, header, joined(page.margins(), page.basis(), page.findings(), explored, page.stories(),
		page.Matrix.markup(), page.replays(), page.Shares.markup()), origin, script)
}

const terms = "A quorum is a group of nodes that can decide without any other. If all quorums intersect, any two share a node. " +
	"In a halt nothing is decided, and in a fork two sides decide differently. " +
	"The core is the nodes that depend on one another and hold a quorum, and the top tier is the nodes in its minimal quorums. " +
	`A margin such as "3 (now 1)" is 3 at best, and 1 without the nodes that are reported down.`

// basis follows the margins, so that they fit on the first screen.
func (page *auditPage) basis() markup {
	if len(page.Assumptions) == 0 {
		return texts(softText, terms)
	}
	return texts(softText, terms) + texts("h2", "Assumptions") + texts(softText, page.Assumptions...)
}

func (page *auditPage) margins() markup {
	if page.Margins == nil {
		return ""
	}
	rows := repeated(page.Margins[1:], func(row []render.MarginCell) markup {
		return element("tr", texts(rowHead, row[0].Text), repeated(row[1:], marginCell))
	})
	head := repeated(page.Margins[0], func(c render.MarginCell) markup { return element(columnHead, escaped(c.Text)) })
	return joined(texts("h2", "Margins"), headedTable("margins", head, rows), texts("p", page.History),
		repeated(page.Reasons, func(reason string) markup { return texts("p", reason) }),
		texts(softText, "A halt needs nodes that stop, and a fork nodes that lie. A group fails as one. Higher is safer: 1 is a single point of failure, and 0 takes no failure at all."))
}

// marginCell colours a margin by its least figure.
func marginCell(cell render.MarginCell) markup {
	tone, content := "", escaped(cell.Text)
	if cell.Least != nil {
		tone = map[int]string{0: "fail", 1: "warning"}[*cell.Least]
	}
	if cell.Aside != "" {
		content += " " + element("small", escaped(strings.TrimSpace(cell.Aside)))
	}
	return element("td"+class(tone), content)
}

func headedTable(kind string, head, rows markup) markup {
	return element(scrolling, element("table"+class(kind), element("thead", element("tr", head)), element("tbody", rows)))
}

func (page *auditPage) findings() markup {
	card := func(f render.FindingJSON) markup {
		place, fix := "["+f.Rule+"] "+f.File, markup("")
		if f.Line > 0 {
			place += fmt.Sprint(":", f.Line)
		}
		if f.Fix != "" {
			fix = element("p", "<b>Fix:</b> ", escaped(f.Fix))
		}
		return element("div"+class("card "+f.Severity), element("p", texts(badge, f.Severity), escaped(f.Message), " ", texts(softSpan, place)), fix)
	}
	section := joined(texts("h2", "Findings"), texts(softText, page.Totals), repeated(page.Findings, card))
	if n := len(page.Repeats); n > 0 {
		section += element("details", texts("summary", fmt.Sprint(n, " more under the same rules")), repeated(page.Repeats, card))
	}
	return section
}

func (page *auditPage) sides() markup {
	if page.Sides == nil {
		return ""
	}
	head := repeated(page.Sides, func(s pageSide) markup {
		return element(columnHead+class(s.Class), element("b", escaped(s.Title)), "<br>", texts(softSpan, s.Size))
	})
	rows := repeated(page.SideRows, func(row []string) markup {
		cells := texts(rowHead, row[0])
		for i, nodes := range row[1:] {
			if nodes == "" {
				cells += "<td></td>"
			} else {
				cells += texts("td"+class(page.Sides[i].Class), nodes)
			}
		}
		return element("tr", cells)
	})
	return texts("h2", page.ForkTitle) + texts("p", page.ForkNotes...) + headedTable("sides", "<th></th>"+head, rows)
}

func (page *auditPage) stories() markup {
	if len(page.Stories) == 0 {
		return ""
	}
	return texts("h2", "How a halt spreads") + repeated(page.Stories, func(s render.Story) markup {
		return element(`div class="card"`, element("p", texts("b", s.Title), escaped(s.Lead)), element(`ul class="steps"`, texts("li", s.Steps...)))
	})
}

func (m trustMatrix) markup() markup {
	if len(m.Columns) == 0 {
		return ""
	}
	legend := markup(`A cell counts the column's validators that the row trusts, on <span class="key all">all</span> or <span class="key some">some</span> of its nodes. The core is in bold.`)
	if len(m.Columns) > 8 {
		legend += " On a narrow screen, the table scrolls sideways."
	}
	if m.LeftOut != "" {
		legend += escaped(" Left out: " + m.LeftOut + ".")
	}
	label := func(start markup, l matrixLabel) markup {
		if l.Core {
			start += class("core")
		}
		return element(start+attribute("title", l.Title), element("span", escaped(l.Name)))
	}
	head := "<th></th>" + texts(columnHead, "needs") + repeated(m.Columns, func(l matrixLabel) markup { return label(columnHead, l) })
	rows := repeated(m.Rows, func(row matrixRow) markup {
		return element("tr"+class(map[bool]string{true: "own"}[row.Own]), label(rowHead, row.matrixLabel), texts(`td class="needs"`, row.Needs),
			repeated(row.Cells, func(c matrixCell) markup {
				return element("td"+class(c.Class)+attribute("title", c.Title), escaped(c.Text))
			}))
	})
	return joined(texts("h2", "Who trusts whom"), element(softText, legend), headedTable("matrix", head, rows))
}

// bar is a cell with a bar between two percentages of its width.
func bar(left, width float64) markup {
	return element(`td class="track"`, element(`div class="bar"`+attribute("style", fmt.Sprintf("margin-left: %.1f%%; width: %.1f%%", left, width))))
}

func (page *auditPage) replays() markup {
	legend := page.Replayed
	if legend == "" {
		return ""
	} else if len(page.Runs) > 0 {
		legend += " Times are simulated; a bar spans the first and the last node to take a step. Side A is blue, side B amber and liars red."
	}
	return texts("h2", "Replay") + texts(softText, legend) + repeated(page.Runs, func(run pageRun) markup {
		steps := repeated(run.Steps, func(s pageStep) markup {
			return element("tr"+class(s.Class), texts(`td class="figure"`, s.When), texts("td", s.What), bar(s.Left, s.Width))
		})
		return element("details", element("summary", texts("b", run.Title+":"), escaped(run.Ending+".")), element(`table class="bars run"`, steps), texts("p", run.Control))
	})
}

func (shares pageShares) markup() markup {
	if len(shares.Rows) == 0 {
		return ""
	}
	// Equal bars say nothing that one of them does not.
	var rows, equals markup
	for rest := shares.Rows; len(rest) > 0; {
		s, names := rest[0], []string(nil)
		for ; len(rest) > 0 && rest[0].Percent == s.Percent; rest = rest[1:] {
			names = append(names, rest[0].Name)
		}
		head := escaped(s.Name)
		if len(names) == len(shares.Rows) && len(names) > 1 {
			equals = texts("p", fmt.Sprintf("Each of the %d organisations leads %.1f%% of the slots.", len(names), s.Percent))
		} else if len(names) > 1 {
			head = element("details", texts("summary", "each of "+prose.Count(len(names), "organisation")), escaped(strings.Join(names, ", ")))
		}
		rows += element("tr", element(rowHead, head), texts(`td class="figure"`, fmt.Sprintf("%.1f%%", s.Percent)), bar(0, s.Width))
	}
	return joined(texts("h2", "Leader shares"),
		texts(softText, "How often each organisation leads a slot first, under the top tier's most common quorum set and stellar-core's "+shares.Basis+"."),
		cmp.Or(equals, element(`table class="bars shares"`, rows)))
}
