package analyze

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/quorate/quorate/analyze/internal/moves"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// Unbounded is the margin where no number of failures does the harm.
const Unbounded = math.MaxInt32

// CoreMargins are how many groups it takes to halt the network, and to fork its core.
type CoreMargins struct{ Blocking, Splitting int }

func (m CoreMargins) reaches(floors CoreMargins) bool {
	return m.Blocking >= floors.Blocking && m.Splitting >= floors.Splitting
}

// PlaceOptions say what [Place] is to reach. The places are [Options.Groups].
type PlaceOptions struct {
	// Floors are the margins to reach. If both are 0, the fork margin is to rise by one.
	Floors CoreMargins
	// Only, unless it is empty, are the nodes that may move.
	Only quorum.NodeSet
	// Quick gives up unless a few moves do it. It sends each node to a new place, finds no alternatives,
	// and gives only the last move its After.
	Quick bool
}

// A Move takes one node to another place.
type Move struct {
	Node int
	// From and To are numbers in Options.Groups. To is [NewPlace] for one that no other node of
	// the core is in or moves to.
	From, To int
	After    CoreMargins // once this move and those before it are made
	// Instead are other nodes, any one of which would reach the floors in this one's stead.
	Instead quorum.NodeSet
}

// NewPlace is a place that the core does not use yet.
const NewPlace = -1

// A Placement is what [Place] found.
type Placement struct {
	// Found says that Moves reach the floors. Optimal says that no fewer do or, if none
	// were found, that none do. It is false only when time ran out.
	Found, Optimal bool
	AtLeast        int // no fewer moves reach the floors
	// Moves are in the order in which to make them. If the floors are beyond the nodes of
	// PlaceOptions.Only, these go as far as those can, and Help are further nodes that must move.
	Moves []Move
	Help  quorum.NodeSet

	Measured              bool // Before is known, which it is unless time ran out at once
	Floors, Before, After CoreMargins
	Limit                 CoreMargins    // with every node in a place of its own
	Unplaced              quorum.NodeSet // the core's nodes whose place is not known, which count as one each
}

// The limits of [PlaceOptions.Quick].
const (
	quickMoves     = 6
	quickSteps     = 2000
	quickQuestions = 40
)

var errNotQuick = errors.New("the moves are not quick to find")

// Place finds the fewest nodes to move so that the core's margins by [Options.Groups] reach some
// floors. No move lowers either margin. If the context ends first, it returns the bounds reached.
func Place(ctx context.Context, net *quorum.Network, want PlaceOptions, opts Options) (Placement, error) {
	if opts.Groups == nil || opts.Groups.By() == "node" || opts.Node != "" {
		return Placement{}, errors.New("moves are between groups, such as ISPs or countries, and are for the margins of the core")
	}
	var unplaced quorum.NodeSet
	core := net.Core()
	for v := range core.All() {
		if opts.Groups.Group(opts.Groups.Of(v)).Alone {
			unplaced.Add(v)
		}
	}
	if !core.Empty() && unplaced.Equal(core) {
		return Placement{}, fmt.Errorf("the input gives no %s for any node of the core, so there is nowhere to move from",
			prose.Noun(opts.Groups))
	}
	p, err := newLayout(ctx, net, opts).place(want)
	if errors.Is(err, errNotQuick) || err != nil && ctx.Err() != nil {
		p.Found, p.Optimal, p.Moves, p.Help, p.After, err = false, false, nil, quorum.NodeSet{}, p.Before, nil
	}
	p.Unplaced = unplaced
	return p, err
}

func (l *layout) place(want PlaceOptions) (p Placement, err error) {
	all := l.net.All()
	if p.Before, err = l.margins(l.home); err != nil {
		return p, err
	}
	p.Measured = true
	if p.Floors, p.After = want.Floors, p.Before; p.Floors == (CoreMargins{}) {
		p.Floors.Splitting = min(p.Before.Splitting, Unbounded-1) + 1
	}
	// No move mends a split, or brings back a quorum.
	if p.Before.Blocking == 0 || p.Before.Splitting == 0 {
		p.Limit, p.Optimal = p.Before, true
		return p, nil
	}
	movable := all
	if !want.Only.Empty() {
		movable = l.inner(want.Only)
	}
	goal := p.Floors
	if !want.Quick {
		if p.Limit, err = l.margins(l.apart(all)); err != nil || !p.Limit.reaches(goal) {
			p.Optimal = true
			return p, err
		}
		if goal, p.Help, err = l.reach(goal, movable); err != nil {
			return p, err
		}
	}
	s := l.search(above(goal, p.Before), quorum.NodeSet{}, movable)
	chosen, atLeast, err := s.fewest(want.Quick)
	if errors.Is(err, moves.ErrNone) {
		p.Optimal = true
		return p, nil
	} else if err != nil {
		return p, err
	}
	p.Found, p.Optimal, p.AtLeast = p.Help.Empty(), atLeast == chosen.Len() || !p.Help.Empty(), atLeast
	if p.Moves, err = l.arrange(s, chosen, p.Before, want.Quick); len(p.Moves) > 0 {
		p.After = p.Moves[len(p.Moves)-1].After
	}
	if err == nil && !p.After.reaches(goal) {
		err = errors.Join(errors.New("the moves do not reach their floors"), errBug)
	}
	return p, err
}

// above leaves out the floors that are met already, since no move to a new place lowers a margin.
func above(floors, have CoreMargins) CoreMargins {
	if floors.Blocking <= have.Blocking {
		floors.Blocking = 0
	}
	if floors.Splitting <= have.Splitting {
		floors.Splitting = 0
	}
	return floors
}

// reach lowers the floors to what some nodes can reach by themselves, and finds the others that must then move too.
func (l *layout) reach(floors CoreMargins, movable quorum.NodeSet) (_ CoreMargins, help quorum.NodeSet, err error) {
	if movable.Equal(l.net.All()) {
		return floors, help, nil
	}
	best, err := l.margins(l.apart(movable))
	if err != nil || best.reaches(floors) {
		return floors, help, err
	}
	help, _, err = l.search(floors, movable, l.net.All()).fewest(false)
	return CoreMargins{min(floors.Blocking, best.Blocking), min(floors.Splitting, best.Splitting)}, l.outer(help), err
}

// fewest returns the nodes to move. It stops before the context's deadline, to leave time for arranging them.
func (s *cellSearch) fewest(quick bool) (nodes quorum.NodeSet, atLeast int, err error) {
	limit := math.MaxInt
	if quick {
		limit = quickMoves
	}
	known, err := s.Greedy(limit)
	if err != nil {
		return nodes, 0, err
	} else if known == nil {
		return nodes, 0, errNotQuick
	}
	deadline, hasDeadline := s.ctx.Deadline()
	deadline = deadline.Add(-time.Until(deadline) / 2)
	steps := 0
	s.Stop = func() error {
		if steps++; quick && (s.questions > quickQuestions || steps > quickSteps) || hasDeadline && time.Now().After(deadline) {
			return errNotQuick
		}
		return s.ctx.Err()
	}
	r, err := s.Fewest(known)
	if errors.Is(err, errNotQuick) {
		err = nil
	}
	return s.nodes(r.Moved).Minus(s.moved), r.AtLeast, err
}

// arrange orders the moves, and gives each a place and its alternatives.
func (l *layout) arrange(s *cellSearch, chosen quorum.NodeSet, before CoreMargins, quick bool) (list []Move, err error) {
	order, err := l.order(chosen, before, s.floors)
	if err != nil {
		return nil, err
	}
	sofar, final := slices.Clone(l.home), l.apart(chosen)
	for i, v := range order {
		m := Move{Node: l.origin[v], From: l.home[v], To: NewPlace}
		sofar[v] = final[v]
		if quick && i < len(order)-1 {
			list = append(list, m)
			continue
		}
		if m.After, err = l.margins(sofar); err == nil && !quick {
			// An existing place must do as well as a new one, as far as the floors go.
			need := CoreMargins{
				max(before.Blocking, min(m.After.Blocking, s.floors.Blocking)),
				max(before.Splitting, min(m.After.Splitting, s.floors.Splitting)),
			}
			err = l.settle(&m, v, sofar, final, need, s.floors)
		}
		if err != nil {
			return nil, err
		}
		list, before = append(list, m), m.After
	}
	for i := 0; i < len(list) && !quick && err == nil; i++ {
		list[i].Instead, err = s.alternatives(order[i], chosen, final, before)
	}
	return list, err
}

// order puts first the fewest of the moves that raise a margin, and so on.
func (l *layout) order(chosen quorum.NodeSet, have, floors CoreMargins) (order []int, err error) {
	var made quorum.NodeSet
	for !made.Equal(chosen) {
		next := chosen.Minus(made)
		for _, gain := range []CoreMargins{{Splitting: have.Splitting + 1}, {Blocking: have.Blocking + 1}} {
			isLast := CoreMargins{max(gain.Blocking, have.Blocking), max(gain.Splitting, have.Splitting)}.reaches(floors)
			if isLast || !floors.reaches(gain) {
				continue
			}
			few, _, err := l.search(gain, made, chosen).fewest(false)
			if err != nil {
				return nil, err
			} else if few.Len() < next.Len() {
				next = few
			}
		}
		order, made = slices.AppendSeq(order, next.All()), made.Union(next)
		if have, err = l.margins(l.apart(made)); err != nil {
			return nil, err
		}
	}
	return order, nil
}

// settle sends a node to the emptiest of the core's places that will do, both now and once all
// moves are made. The moves after it are taken to go to new places, which they always can.
func (l *layout) settle(m *Move, v int, sofar, final []int, need, floors CoreMargins) error {
	own, load := final[v], map[int]int{}
	for u := range l.net.Core().All() {
		if place := final[u]; place < l.groups.Len() && !l.groups.Group(place).Alone && place != m.From {
			load[place]++
		}
	}
	places := slices.SortedFunc(maps.Keys(load), func(a, b int) int { return cmp.Or(load[a]-load[b], a-b) })
	for _, place := range places {
		sofar[v], final[v] = place, place
		danger, err := l.danger(final, floors)
		if err != nil {
			return err
		} else if danger != nil {
			continue
		}
		if after, err := l.margins(sofar); err != nil || after.reaches(need) {
			m.To, m.After = place, after
			return err
		}
	}
	sofar[v], final[v] = own, own
	return nil
}

// alternatives returns the nodes that could go to v's place in its stead, and leave the margins as high.
func (s *cellSearch) alternatives(v int, chosen quorum.NodeSet, final []int, after CoreMargins) (instead quorum.NodeSet, err error) {
	for i, cell := range s.cells {
		rest := cell.Minus(chosen)
		if rest.Empty() || s.Cells[i].Most == 0 || s.home[rest.First()] == final[v] {
			continue
		}
		if u := rest.First(); !cell.Has(v) {
			places := slices.Clone(final)
			places[u], places[v] = final[v], s.home[v]
			if danger, err := s.danger(places, after); err != nil {
				return instead, err
			} else if danger != nil {
				continue
			}
		}
		instead = instead.Union(rest)
	}
	return s.outer(instead), nil
}
