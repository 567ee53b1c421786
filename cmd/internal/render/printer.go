// Package render has the text and JSON that several commands print: names of nodes,
// assumptions, verdicts, findings, margins and replays.
package render

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A Printer writes text about one network.
type Printer struct {
	text.Writer
	Net  *quorum.Network
	Orgs func() *quorum.Grouping
}

// NewPrinter returns a printer that names nodes from net.
func NewPrinter(w io.Writer, net *quorum.Network) *Printer {
	return &Printer{Writer: text.NewWriter(w), Net: net, Orgs: sync.OnceValue(func() *quorum.Grouping { return net.Organizations() })}
}

// Name is a node's label, made safe.
func (p *Printer) Name(v int) string { return text.Safe(p.Net.Label(v)) }

// Names lists a set on one line, cut short after limit names.
func (p *Printer) Names(s quorum.NodeSet, limit int) string {
	var names []string
	for v := range s.All() {
		names = append(names, p.Name(v))
	}
	slices.Sort(names)
	if len(names) > limit {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:limit], ", "), len(names)-limit)
	}
	return strings.Join(names, ", ")
}

// Nodes lists a set, one organisation to a line.
func (p *Printer) Nodes(s quorum.NodeSet) { p.grouped(s, p.Orgs()) }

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
		rows = append(rows, row{text.Safe(g.Name), p.coreFirst(quorum.NewNodeSet(g.Nodes...).Intersect(s), by != p.Orgs())})
		width = max(width, text.Width(text.Safe(g.Name)))
	}
	slices.SortFunc(rows, func(a, b row) int {
		return cmp.Or(cmp.Compare(strings.ToLower(a.group), strings.ToLower(b.group)), cmp.Compare(a.nodes, b.nodes))
	})
	for _, r := range rows {
		p.Line("  %s  %s", text.Pad(r.group, width), r.nodes)
	}
	if !alone.Empty() {
		p.Line("  %s", p.Names(alone, quorum.MaxNodes))
	}
}

// coreFirst lists a group's nodes. Where the whole group is meant, a long list
// is cut down to the core's share, since a country has many bystanders.
func (p *Printer) coreFirst(s quorum.NodeSet, whole bool) string {
	const few = 6
	if !whole || s.Len() <= few {
		return p.Names(s, quorum.MaxNodes)
	}
	core := s.Intersect(p.Net.Core())
	if core.Empty() || core.Equal(s) {
		return p.Names(s, few)
	}
	return fmt.Sprintf("%s, and %d outside the core", p.Names(core, 2*few), s.Len()-core.Len())
}

// Briefly lists a set, with the organisations that it holds whole by name.
func (p *Printer) Briefly(s quorum.NodeSet, limit int) string {
	return text.Safe(prose.Brief(p.Net, s, limit))
}

// SoleOrganization names the organisation of a set that holds no other, or returns "".
func (p *Printer) SoleOrganization(s *quorum.Set) string {
	if orgs := p.Orgs().Touched(p.Net.Indexes(s.Members())); len(orgs) == 1 && !p.Orgs().Group(orgs[0]).Alone {
		return text.Safe(p.Orgs().Group(orgs[0]).Name)
	}
	return ""
}
