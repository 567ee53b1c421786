// Package moves finds the fewest nodes to take out of their groups, each to a group of its
// own, so that every dangerous set of nodes spans enough groups. It knows nothing of quorums.
//
// A move only divides a group, so it never makes a set span fewer. The search therefore
// hits the dangerous sets that it knows, and asks for another only when it has hit them all.
// Nodes of one group that are interchangeable form a cell, and only their number matters.
package moves

import (
	"errors"
	"math"
	"slices"
)

// A Cell is interchangeable nodes of one group.
type Cell struct {
	Group, Size int
	// Least are moved already, and no more than Most can be.
	Least, Most int
}

// A Danger is a set of nodes that must span at least Floor groups.
type Danger struct {
	Takes []Take // sorted by cell
	Floor int
	Cheap bool // to ask for again, so it is not kept
}

// A Take is how many nodes of one cell a danger has.
type Take struct{ Cell, Count int }

// A Search is one problem, and what has been learnt of it. Cells of one group must be adjacent.
type Search struct {
	Cells []Cell
	// Ask returns a danger that spans too few groups after so many moves from each cell, or nil.
	Ask func(moved []int) (*Danger, error)

	dangers []*Danger
	needs   map[int]int // the fewest moves that a group needs, however the others are placed
	// Stop, if set, is called now and then, and ends the search with its error.
	Stop func() error
}

// A Result is how many nodes to move from each cell.
type Result struct {
	Moved   []int // nil if none was found
	AtLeast int   // no fewer moves will do, beyond those made already
}

// ErrNone says that no moves will do.
var ErrNone = errors.New("no moves reach the floors")

// span is the fewest groups that can supply a danger. From each group it takes what is
// left there and the rest from the moved nodes, or else takes every node singly.
func (s *Search) span(d *Danger, moved []int) (groups int) {
	for i := 0; i < len(d.Takes); {
		group, whole, single := s.Cells[d.Takes[i].Cell].Group, 1, 0
		for ; i < len(d.Takes) && s.Cells[d.Takes[i].Cell].Group == group; i++ {
			t := d.Takes[i]
			whole += max(0, t.Count-(s.Cells[t.Cell].Size-moved[t.Cell]))
			single += t.Count
		}
		groups += min(whole, single)
	}
	return groups
}

// A branch raises the moves from one cell to the next number that matters to a danger.
type branch struct{ cell, moved int }

// branches lists the ways to widen a danger. Whatever widens it goes at least as far as one of them.
func (s *Search) branches(d *Danger, moved, most []int, into []branch) []branch {
	for _, t := range d.Takes {
		if next := max(moved[t.Cell], s.Cells[t.Cell].Size-t.Count) + 1; next <= most[t.Cell] {
			into = append(into, branch{t.Cell, next})
		}
	}
	return into
}

// choices returns the branches of the open danger that has the fewest, the cheapest first, and a lower
// bound on the further moves. The bound adds up dangers that share no cell. With no danger open, safe is set.
func (s *Search) choices(moved, most []int) (best []branch, bound int, safe bool, err error) {
	var scratch []branch
	used, open := make([]bool, len(moved)), false
	for i := 0; i < len(s.dangers) || !open; i++ {
		if i == len(s.dangers) {
			d, err := s.Ask(moved)
			if d == nil || err != nil {
				return nil, 0, err == nil, err
			}
			if s.dangers = append(s.dangers, d); d.Cheap {
				defer func() { s.dangers = s.dangers[:len(s.dangers)-1] }()
			}
		}
		d := s.dangers[i]
		short := d.Floor - s.span(d, moved)
		if short <= 0 {
			continue
		}
		if s.span(d, most) < d.Floor {
			return nil, math.MaxInt32, false, nil
		}
		scratch = s.branches(d, moved, most, scratch[:0])
		if !open || len(scratch) < len(best) {
			best, open = slices.Clone(scratch), true
		}
		if !slices.ContainsFunc(scratch, func(b branch) bool { return used[b.cell] }) {
			cheapest := math.MaxInt32
			for _, b := range scratch {
				used[b.cell], cheapest = true, min(cheapest, b.moved-moved[b.cell])
			}
			bound += cheapest + short - 1
		}
	}
	slices.SortStableFunc(best, func(a, b branch) int { return a.moved - moved[a.cell] - (b.moved - moved[b.cell]) })
	return best, bound, false, nil
}

// owed is how many further moves the groups need by themselves.
func (s *Search) owed(moved []int) (sum int) {
	for i := 0; i < len(moved); {
		group := s.Cells[i].Group
		need := s.needs[group]
		for ; i < len(moved) && s.Cells[i].Group == group; i++ {
			need -= moved[i] - s.Cells[i].Least
		}
		sum += max(0, need)
	}
	return sum
}

// within looks for at most budget further moves. A branch that has failed is barred from those after it.
func (s *Search) within(moved, most []int, budget int) (found []int, err error) {
	if s.Stop != nil {
		if err := s.Stop(); err != nil {
			return nil, err
		}
	}
	if s.owed(moved) > budget {
		return nil, nil
	}
	branches, bound, safe, err := s.choices(moved, most)
	if safe {
		return slices.Clone(moved), nil
	}
	if err != nil || bound > budget {
		return nil, err
	}
	most = slices.Clone(most)
	for _, b := range branches {
		was := moved[b.cell]
		if b.moved-was > budget {
			break
		}
		moved[b.cell] = b.moved
		found, err = s.within(moved, most, budget-(b.moved-was))
		if moved[b.cell] = was; found != nil || err != nil {
			return found, err
		}
		most[b.cell] = b.moved - 1
	}
	return nil, nil
}

func (s *Search) limits() (least, most []int) {
	for _, c := range s.Cells {
		least, most = append(least, c.Least), append(most, c.Most)
	}
	return least, most
}

// Count is the number of moves, beyond those made already.
func (s *Search) Count(moved []int) (n int) {
	for i, c := range s.Cells {
		n += moved[i] - c.Least
	}
	return n
}

// Greedy takes the cheapest branch until no danger is open. It gives up, with nil, beyond limit moves.
func (s *Search) Greedy(limit int) ([]int, error) {
	moved, most := s.limits()
	for s.Count(moved) <= limit {
		branches, _, safe, err := s.choices(moved, most)
		switch {
		case safe:
			return moved, nil
		case err != nil:
			return nil, err
		case branches == nil:
			return nil, ErrNone
		}
		moved[branches[0].cell] = branches[0].moved
	}
	return nil, nil
}

// Fewest improves on some moves that will do. With an error, it returns the best that it has.
func (s *Search) Fewest(known []int) (Result, error) {
	r := Result{Moved: known}
	least, most := s.limits()
	// Each group is solved by itself first, with all other nodes moved. That bounds the whole from
	// below, and is the whole where one group is a danger by itself.
	s.needs = map[int]int{}
	joined := slices.Clone(least)
	for first, end := 0, 0; first < len(s.Cells); first = end {
		group, alone, enough := s.Cells[first].Group, slices.Clone(most), 0
		for end = first; end < len(s.Cells) && s.Cells[end].Group == group; end++ {
			alone[end] = least[end]
			enough += known[end] - least[end]
		}
		found, need := known, 0
		for ; need < enough; need++ {
			fewer, err := s.within(alone, most, need)
			if err != nil {
				return r, err
			} else if fewer != nil {
				found = fewer
				break
			}
		}
		copy(joined[first:end], found[first:end])
		s.needs[group], r.AtLeast = need, r.AtLeast+need
	}
	if found, err := s.within(joined, joined, 0); found != nil || err != nil {
		if found != nil {
			r.Moved = found
		}
		return r, err
	}
	for ; r.AtLeast < s.Count(r.Moved); r.AtLeast++ {
		found, err := s.within(least, most, r.AtLeast)
		if found != nil {
			r.Moved = found
		}
		if found != nil || err != nil {
			return r, err
		}
	}
	return r, nil
}
