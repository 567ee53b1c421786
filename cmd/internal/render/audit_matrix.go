package render

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/quorum"
)

// A trustMatrix says how many validators of each organisation each one lists.
type trustMatrix struct {
	Columns []matrixLabel
	Rows    []matrixRow
	LeftOut string
}

type matrixLabel struct {
	Name, Title string
	Core        bool
}

type matrixRow struct {
	matrixLabel
	Needs string
	Cells []matrixCell
}

type matrixCell struct{ Text, Class, Title string }

// trustMatrix puts the core first. Outside it, organisations with the same row
// share one, so that many followers take little room.
func (p *Printer) trustMatrix(self int) (m trustMatrix) {
	const mostColumns, mostRows = 36, 48
	orgs, core := p.orgs(), p.net.Core()
	inCore := quorum.NewNodeSet(orgs.Touched(core)...)
	trusting := p.net.Select(func(n *quorum.Node) bool { return n.QuorumSet != nil && n.Assumed != quorum.Agreeable })
	type trust struct {
		listed  quorum.NodeSet
		listers int
	}
	cells, nodes, needs, fans := map[[2]int]*trust{}, map[int]int{}, map[int][]string{}, map[int]int{}
	for v := range trusting.All() {
		from, set := orgs.Of(v), p.net.Node(v).QuorumSet
		nodes[from], needs[from] = nodes[from]+1, append(needs[from], fmt.Sprintf("%d of %d", set.Threshold, set.Size()))
		var counted quorum.NodeSet
		for id := range set.Members() {
			u, _ := p.net.Index(id)
			key := [2]int{from, orgs.Of(u)}
			if cells[key] == nil {
				if cells[key] = &(trust{}); from != key[1] || inCore.Has(from) {
					fans[key[1]]++
				}
			}
			if cells[key].listed.Add(u); !counted.Has(key[1]) {
				counted.Add(key[1])
				cells[key].listers++
			}
		}
	}
	rank := func(i int) int {
		if inCore.Has(i) {
			return -quorum.MaxNodes - 2
		} else if self >= 0 && orgs.Of(self) == i {
			return -quorum.MaxNodes - 1
		}
		return -fans[i]
	}
	order := orgs.Touched(p.net.All())
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(strings.ToLower(orgs.Group(a).Name), strings.ToLower(orgs.Group(b).Name)))
	})
	label := func(i int) matrixLabel {
		name := Text(orgs.Group(i).Name)
		return matrixLabel{clip(name, 26), name, inCore.Has(i)}
	}
	columns := slices.DeleteFunc(slices.Clone(order), func(i int) bool { return fans[i] == 0 })
	var leftOut []string
	if len(columns) > mostColumns {
		columns, leftOut = columns[:mostColumns], []string{Count(len(columns)-mostColumns, "less trusted column")}
	}
	for _, to := range columns {
		m.Columns = append(m.Columns, label(to))
	}
	alike, sharers := map[string]int{}, map[int]int{}
	for _, from := range slices.DeleteFunc(order, func(i int) bool { return nodes[i] == 0 }) {
		row := matrixRow{matrixLabel: label(from), Needs: "varies"}
		if len(slices.Compact(needs[from])) == 1 {
			row.Needs = needs[from][0]
		}
		pattern := row.Needs
		for _, to := range columns {
			var cell matrixCell
			if t := cells[[2]int{from, to}]; t != nil {
				if cell = (matrixCell{strconv.Itoa(t.listed.Len()), "all", p.names(t.listed, 8)}); t.listers < nodes[from] {
					cell.Class = "some"
				}
			}
			row.Cells, pattern = append(row.Cells, cell), pattern+"\n"+cell.Class+cell.Title
		}
		if rank(from) >= -quorum.MaxNodes {
			if i, ok := alike[pattern]; ok {
				m.Rows[i].Title, sharers[i] = m.Rows[i].Title+", "+row.Title, sharers[i]+1
				continue
			}
			alike[pattern] = len(m.Rows)
		}
		m.Rows = append(m.Rows, row)
	}
	for i, n := range sharers {
		m.Rows[i].Name = fmt.Sprintf("%s and %d more", clip(m.Rows[i].Name, 16), n)
	}
	if len(m.Rows) > mostRows {
		m.Rows, leftOut = m.Rows[:mostRows], append(leftOut, Count(len(m.Rows)-mostRows, "row"))
	}
	m.LeftOut = strings.Join(leftOut, " and ")
	return m
}
