package graph

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/quorate/quorate/cmd/internal/text"
)

// Mermaid writes the graph as a flowchart.
func (g *picture) Mermaid(w io.Writer) {
	p := text.NewWriter(w)
	p.Line("flowchart TB")
	if g.caption != "" {
		p.Line("  caption[%s]\n  style caption fill:none,stroke:none", mermaidLabel(g.caption))
	}
	boxes, members := g.boxes()
	for i, name := range boxes {
		p.Line("  subgraph org%d[%s]", i, mermaidLabel(name))
		for _, v := range members[name] {
			p.Line("    %s(%s)", vertexName(v), mermaidLabel(g.vertices[v].lines()...))
		}
		p.Line("  end")
	}
	for i, v := range g.vertices {
		if v.box == "" {
			p.Line("  %s(%s)", vertexName(i), mermaidLabel(v.lines()...))
		}
	}
	for _, l := range g.links() {
		arrow := "-->"
		if l.mutual {
			arrow = "<-->"
		}
		p.Line("  %s %s %s", vertexName(l.from), arrow, vertexName(l.to))
	}
	for i, v := range g.vertices {
		var style []string
		if len(v.roles) > 0 {
			style = append(style, "fill:"+v.roles[0].fill, "color:#000")
		}
		if v.unknown {
			style = append(style, "stroke-dasharray:4")
		} else if v.core {
			style = append(style, "stroke-width:2px")
		}
		if len(style) > 0 {
			p.Line("  style %s %s", vertexName(i), strings.Join(style, ","))
		}
	}
}

// mermaidLabel quotes lines of text. Mermaid reads HTML, Markdown and directives
// even within quotes, so all but the plainest punctuation becomes an entity. So does
// a space after "direction": any line with "direction LR" in it is a statement.
func mermaidLabel(lines ...string) string {
	var b strings.Builder
	for i, line := range lines {
		if i > 0 {
			b.WriteString("<br>")
		}
		line = text.Safe(line)
		for j, r := range line {
			const keyword = "direction"
			plainSpace := r == ' ' && !strings.EqualFold(line[max(0, j-len(keyword)):j], keyword)
			if unicode.IsLetter(r) || unicode.IsDigit(r) || plainSpace || strings.ContainsRune("(,)", r) || j > 0 && strings.ContainsRune("-.", r) {
				b.WriteRune(r)
			} else {
				fmt.Fprintf(&b, "#%d;", r)
			}
		}
	}
	return `"` + b.String() + `"`
}
