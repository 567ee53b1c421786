package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/quorum"
)

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}

// nameList joins sorted names, cut short after limit.
func nameList(names []string, limit int) string {
	slices.Sort(names)
	if len(names) > limit+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:limit], ", "), len(names)-limit)
	}
	return strings.Join(names, ", ")
}

func labels(net *quorum.Network, s quorum.NodeSet, limit int) string {
	var names []string
	for v := range s.All() {
		names = append(names, net.Label(v))
	}
	return nameList(names, limit)
}

// brief is labels, with whole organisations under their names.
func brief(net *quorum.Network, s quorum.NodeSet, limit int) string {
	var names []string
	orgs := net.Organizations()
	for _, i := range orgs.Touched(s) {
		g := orgs.Group(i)
		if part := quorum.NewNodeSet(g.Nodes...).Intersect(s); part.Len() > 1 && part.Len() == len(g.Nodes) {
			names = append(names, g.Name)
		} else {
			for v := range part.All() {
				names = append(names, net.Label(v))
			}
		}
	}
	return nameList(names, limit)
}

// units writes "1 node" or "3 organisations".
func units(by *quorum.Grouping, n int) string {
	switch by.By() {
	case "org":
		return count(n, "organisation", "organisations")
	case "country":
		return count(n, "country", "countries")
	case "isp":
		return count(n, "ISP", "ISPs")
	case "node", "domain":
		return count(n, by.By(), by.By()+"s")
	}
	return count(n, by.By()+" group", by.By()+" groups")
}

func (w Witness) groupNames(by *quorum.Grouping) string {
	names := make([]string, len(w.Groups))
	for i, g := range w.Groups {
		names[i] = by.Group(g).Name
	}
	return nameList(names, 6)
}

// takes words a margin by node, as in "it takes ... to halt".
func (w Witness) takes() string {
	switch {
	case !w.Optimal:
		return "at least " + count(w.AtLeast, "node", "nodes")
	case !w.Found:
		return "more nodes than there are"
	}
	return count(w.Size, "node", "nodes")
}
