package measure

import (
	"fmt"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// Units writes "1 node" or "3 organisations".
func Units(by *quorum.Grouping, n int) string { return prose.Count(n, prose.Noun(by)) }

// GroupNames lists the groups of a witness.
func GroupNames(w Witness, by *quorum.Grouping) string {
	names := make([]string, len(w.Groups))
	for i, g := range w.Groups {
		names[i] = by.Group(g).Name
	}
	return prose.List(names, 6)
}

// Takes words a margin by node, as in "it takes ... to halt".
func Takes(w Witness) string {
	switch {
	case !w.Optimal:
		return "at least " + prose.Count(w.AtLeast, "node")
	case !w.Found:
		return "more nodes than there are"
	}
	return prose.Count(w.Size, "node")
}

// Figure words a margin as a bare number.
func Figure(w Witness) string {
	if w.Optimal && !w.Found {
		return "no number"
	}
	return fmt.Sprint(w.AtLeast)
}
