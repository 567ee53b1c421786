package search

import (
	"context"
	"slices"

	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// A Step is one move of a counterexample.
type Step struct {
	Action string
	By     system.Set
	Text   string
}

// Counterexample returns a shortest way to violate a property that the search
// found violated, and what is wrong at its end.
//
// Only states were stored, so each move is found again among the successors of
// the state before it. Sorting twins renames nodes at every step; the renamings
// are undone here, so that a name means one node throughout.
func (s *Search) Counterexample(property int, name Namer) (steps []Step, why string) {
	who := make([]int, system.MaxNodes)
	for v := range who {
		who[v] = v
	}
	actual := func(set system.Set) (out system.Set) {
		for v := range set.All() {
			out |= system.One(who[v])
		}
		return out
	}
	rename := func(set system.Set) string { return name(actual(set)) }

	path := s.path(s.witness[property])
	for i, from := range path[:len(path)-1] {
		next, move := s.moveBetween(from, path[i+1])
		action, by, text := s.model.Tell(from, move, rename)
		steps = append(steps, Step{action, actual(by), text})
		s.sortTwins(next, who)
	}
	return steps, s.model.Explain(path[len(path)-1], property, rename)
}

// moveBetween returns the first successor of from that sorts to the state to.
func (s *Search) moveBetween(from, to State) (next State, move Move) {
	ctx, found := context.WithCancel(context.Background())
	defer found()
	s.model.Next(ctx, from, func(candidate State, m Move) {
		sorted := slices.Clone(candidate)
		if s.sortTwins(sorted, nil); next == nil && slices.Equal(sorted, to) {
			next, move = slices.Clone(candidate), m
			found()
		}
	})
	return next, move
}
