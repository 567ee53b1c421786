package plan

import (
	"context"
	"errors"
	"slices"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/quorum"
)

const (
	searchBudget = 1500 // rollouts that one search may test
	mostMoves    = 8    // for every choice of moves to be tried
	mostStates   = 400  // of those that make the moves in a fixed order
)

var errBudget = errors.New("the search has used its budget")

type search struct {
	*space
	ctx   context.Context
	floor *audit.Floor
	// adopters must keep their quorum, with each of these sets of nodes down.
	adopters quorum.NodeSet
	outages  []quorum.NodeSet
	budget   int
	tested   map[[2]*state]bool
	furthest *state // of those that can be reached, one with the most moves made
}

// run returns the shortest route that it finds, and whether none is shorter. Moves of one
// kind are often alike, so it first makes them in a fixed order. It tries finer choices to
// beat that route only if the moves are few. States that stellar-core would refuse for a
// fault of the new config are a last resort.
func (s *search) run() (route []*state, exhaustive bool, err error) {
	s.tested, s.budget, s.furthest = map[[2]*state]bool{{s.start, s.end}: false}, searchBudget, s.start
	few := len(s.moves) <= mostMoves
	for _, inherit := range []bool{false, true} {
		for _, choices := range [][]choice{s.ordered(true), s.ordered(false), s.every()} {
			if len(route) == 3 || route != nil && !few { // one step was not enough
				return route, len(route) == 3, nil
			}
			shorter, err := s.shortest(s.states(choices, inherit), len(route))
			if errors.Is(err, errBudget) {
				return route, false, nil
			} else if err != nil {
				return nil, false, err
			}
			if shorter != nil {
				route = shorter
			}
		}
		if route != nil {
			break
		}
	}
	return route, len(route) == 3 || few, nil
}

// shortest searches breadth first for a route of fewer than limit states, or with 0 of any
// length. No step takes a move back.
func (s *search) shortest(states []*state, limit int) ([]*state, error) {
	reached := map[*state]bool{}
	for queue := [][]*state{{s.start}}; len(queue) > 0; queue = queue[1:] {
		route := queue[0]
		if limit > 0 && len(route)+2 >= limit {
			break
		}
		for _, next := range states {
			last := route[len(route)-1]
			if reached[next] || !last.made.SubsetOf(next.made) {
				continue
			}
			if ok, err := s.allows(last, next); err != nil {
				return nil, err
			} else if !ok {
				continue
			}
			longer := append(slices.Clip(route), next)
			if ok, err := s.allows(next, s.end); ok || err != nil {
				return append(longer, s.end), err
			}
			reached[next], queue = true, append(queue, longer)
			if s.furthest == s.start || next.made.Len() > s.furthest.made.Len() {
				s.furthest = next
			}
		}
	}
	return nil, nil
}

func (s *search) allows(from, to *state) (ok bool, err error) {
	if ok, known := s.tested[[2]*state{from, to}]; known {
		return ok, nil
	}
	if s.budget--; s.budget < 0 {
		return false, errBudget
	}
	ok, err = s.floor.Allows(s.ctx, from.net, to.net)
	ok = ok && s.keepsAdopters(from.net, to.net)
	s.tested[[2]*state{from, to}] = ok
	return ok, err
}

// keepsAdopters reports whether the adopters that have a quorum before a step have one in each of
// its mixtures. They do if they are in a quorum that both states satisfy.
func (s *search) keepsAdopters(from, to *quorum.Network) bool {
	for _, down := range s.outages {
		running := from.GreatestQuorum(from.All().Minus(down))
		needed := running.Intersect(s.adopters).Minus(to.Watchers())
		for size := 0; size != running.Len(); {
			size = running.Len()
			running = from.GreatestQuorum(to.GreatestQuorum(running))
		}
		if !needed.SubsetOf(running) {
			return false
		}
	}
	return true
}
