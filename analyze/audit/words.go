package audit

import (
	"fmt"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// count is for words whose plural takes more than an "s".
func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}

// units writes "1 node" or "3 organisations".
func units(by *quorum.Grouping, n int) string { return prose.Count(n, prose.Noun(by)) }

func (w Witness) groupNames(by *quorum.Grouping) string {
	names := make([]string, len(w.Groups))
	for i, g := range w.Groups {
		names[i] = by.Group(g).Name
	}
	return prose.List(names, 6)
}

// takes words a margin by node, as in "it takes ... to halt".
func (w Witness) takes() string {
	switch {
	case !w.Optimal:
		return "at least " + prose.Count(w.AtLeast, "node")
	case !w.Found:
		return "more nodes than there are"
	}
	return prose.Count(w.Size, "node")
}

// figure words a margin as a bare number.
func (w Witness) figure() string {
	if w.Optimal && !w.Found {
		return "no number"
	}
	return fmt.Sprint(w.AtLeast)
}
