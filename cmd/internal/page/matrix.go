package page

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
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
	Own   bool // it is that of the operator's organisation
	Needs string
	Cells []matrixCell
}

type matrixCell struct{ Text, Class, Title string }

// trustMatrix puts the core first. Outside it, organisations with the same row
// share one, so that many followers take little room.
func (p printer) trustMatrix(self int) (m trustMatrix) {
	const mostColumns, mostRows = 36, 48
	orgs, core := p.Orgs(), p.Net.Core()
	inCore := quorum.NewNodeSet(orgs.Touched(core)...)
	trusting := p.Net.Select((*quorum.Node).HasSet)
	type trust struct {
		listed              []int // not a NodeSet, whose size is that of the network
		listers, lastLister int
	}
	cells, nodes, needs, fans := map[[2]int]*trust{}, map[int]int{}, map[int][]string{}, map[int]int{}
	for v := range trusting.All() {
		from, set := orgs.Of(v), p.Net.Node(v).QuorumSet
		nodes[from], needs[from] = nodes[from]+1, append(needs[from], fmt.Sprintf("%d of %d", set.Threshold, set.Size()))
		for id := range set.Members() {
			u, _ := p.Net.Index(id)
			key := [2]int{from, orgs.Of(u)}
			t := cells[key]
			if t == nil {
				t = &trust{lastLister: -1}
				if cells[key] = t; from != key[1] || inCore.Has(from) {
					fans[key[1]]++
				}
			}
			if i, found := slices.BinarySearch(t.listed, u); !found {
				t.listed = slices.Insert(t.listed, i, u)
			}
			if t.lastLister != v {
				t.listers, t.lastLister = t.listers+1, v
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
	order := orgs.Touched(p.Net.All())
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(strings.ToLower(orgs.Group(a).Name), strings.ToLower(orgs.Group(b).Name)))
	})
	label := func(i int) matrixLabel {
		name := text.Safe(orgs.Group(i).Name)
		return matrixLabel{text.Clip(name, 26), name, inCore.Has(i)}
	}
	columns := slices.DeleteFunc(slices.Clone(order), func(i int) bool { return fans[i] == 0 })
	var leftOut []string
	if len(columns) > mostColumns {
		columns, leftOut = columns[:mostColumns], []string{prose.Count(len(columns)-mostColumns, "less trusted column")}
	}
	for _, to := range columns {
		m.Columns = append(m.Columns, label(to))
	}
	alike, sharers := map[string]int{}, map[int]int{}
	share := func(row int, title string) {
		if sharers[row]++; sharers[row] <= mostRows {
			m.Rows[row].Title += ", " + title
		} else if sharers[row] == mostRows+1 {
			m.Rows[row].Title += ", ..."
		}
	}
	for _, from := range slices.DeleteFunc(order, func(i int) bool { return nodes[i] == 0 }) {
		row := matrixRow{matrixLabel: label(from), Needs: "varies"}
		if row.Own = self >= 0 && orgs.Of(self) == from; row.Own {
			row.Name = text.Clip(row.Name, 20) + " (you)"
		}
		if len(slices.Compact(needs[from])) == 1 {
			row.Needs = needs[from][0]
		}
		if rank(from) >= -quorum.MaxNodes {
			pattern := []byte(row.Needs)
			for _, to := range columns {
				pattern = append(pattern, '\n')
				if t := cells[[2]int{from, to}]; t != nil {
					pattern = strconv.AppendBool(pattern, t.listers < nodes[from])
					for _, u := range t.listed {
						pattern = render.AppendNumber(pattern, " ", u)
					}
				}
			}
			if i, ok := alike[string(pattern)]; ok {
				share(i, row.Title)
				continue
			}
			alike[string(pattern)] = len(m.Rows)
		}
		for _, to := range columns {
			var cell matrixCell
			if t := cells[[2]int{from, to}]; t != nil && len(m.Rows) < mostRows {
				if cell = (matrixCell{strconv.Itoa(len(t.listed)), "all", p.Names(quorum.NewNodeSet(t.listed...), 8)}); t.listers < nodes[from] {
					cell.Class = "some"
				}
			}
			row.Cells = append(row.Cells, cell)
		}
		m.Rows = append(m.Rows, row)
	}
	for i, n := range sharers {
		m.Rows[i].Name = fmt.Sprintf("%s and %d more", text.Clip(m.Rows[i].Name, 16), n)
	}
	if len(m.Rows) > mostRows {
		m.Rows, leftOut = m.Rows[:mostRows], append(leftOut, prose.Count(len(m.Rows)-mostRows, "row"))
	}
	m.LeftOut = strings.Join(leftOut, " and ")
	return m
}
