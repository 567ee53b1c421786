package render

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/fatih/color"

	"github.com/quorate/quorate/quorum"
)

// A Printer writes text about one network. It leaves write errors to the
// buffered writer beneath it, which reports the first when flushed.
type Printer struct {
	w    io.Writer
	net  *quorum.Network
	orgs func() *quorum.Grouping
}

// NewPrinter returns a printer that names nodes from net.
func NewPrinter(w io.Writer, net *quorum.Network) *Printer {
	return &Printer{w: w, net: net, orgs: sync.OnceValue(func() *quorum.Grouping { return net.Organizations() })}
}

// Colours are dropped in pipes and under NO_COLOR.
func good(s string) string    { return color.New(color.FgGreen, color.Bold).Sprint(s) }
func bad(s string) string     { return color.New(color.FgRed, color.Bold).Sprint(s) }
func caution(s string) string { return color.New(color.FgYellow, color.Bold).Sprint(s) }
func bold(s string) string    { return color.New(color.Bold).Sprint(s) }
func faint(s string) string   { return color.New(color.Faint).Sprint(s) }

// line writes one line. The caller has passed names through Text.
func (p *Printer) line(format string, args ...any) {
	_, _ = fmt.Fprintf(p.w, format+"\n", args...)
}

func (p *Printer) name(v int) string { return Text(p.net.Label(v)) }

// names lists a set on one line, cut short after limit names.
func (p *Printer) names(s quorum.NodeSet, limit int) string {
	var names []string
	for v := range s.All() {
		names = append(names, p.name(v))
	}
	slices.Sort(names)
	if len(names) > limit {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:limit], ", "), len(names)-limit)
	}
	return strings.Join(names, ", ")
}

// nodes lists a set, one organisation to a line.
func (p *Printer) nodes(s quorum.NodeSet) { p.grouped(s, p.orgs()) }

func (p *Printer) grouped(s quorum.NodeSet, by *quorum.Grouping) {
	type row struct{ group, nodes string }
	var rows []row
	var alone quorum.NodeSet
	width := 0
	for _, i := range by.Touched(s) {
		g := by.Group(i)
		if g.Alone {
			alone.Add(g.Nodes[0])
			continue
		}
		rows = append(rows, row{Text(g.Name), p.coreFirst(quorum.NewNodeSet(g.Nodes...).Intersect(s), by != p.orgs())})
		width = max(width, utf8.RuneCountInString(Text(g.Name)))
	}
	slices.SortFunc(rows, func(a, b row) int {
		return cmp.Or(cmp.Compare(strings.ToLower(a.group), strings.ToLower(b.group)), cmp.Compare(a.nodes, b.nodes))
	})
	for _, r := range rows {
		p.line("  %-*s  %s", width, r.group, r.nodes)
	}
	if !alone.Empty() {
		p.line("  %s", p.names(alone, quorum.MaxNodes))
	}
}

// coreFirst lists a group's nodes. Where the whole group is meant, a long list
// is cut down to the core's share, since a country has many bystanders.
func (p *Printer) coreFirst(s quorum.NodeSet, whole bool) string {
	const few = 6
	if !whole || s.Len() <= few {
		return p.names(s, quorum.MaxNodes)
	}
	core := s.Intersect(p.net.Core())
	if core.Empty() || core.Equal(s) {
		return p.names(s, few)
	}
	return fmt.Sprintf("%s, and %d outside the core", p.names(core, 2*few), s.Len()-core.Len())
}
