package prover

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/internal/certificate"
)

// A search builds a tree of cases, in the order in which a proof lists it.
type search struct {
	*certificate.State
	ctx    context.Context
	effort int // cases left
	lines  []string
	err    error

	weight []int    // of each entry: how many nodes have it in their set
	held   [2][]int // the gates that cases have said to hold, in order
}

func byCases(start func(*search)) way {
	return func(ctx context.Context, p *certificate.Problem, budget, effort int) (*Argument, error) {
		s := &search{State: certificate.NewState(p, budget), ctx: ctx, effort: effort, weight: weights(p)}
		if start(s); s.err != nil {
			return nil, s.err
		}
		a := &Argument{Method: ByCases, Lines: s.lines, Work: s.Work}
		if len(s.lines) <= len([]string{"a", "b", "pair", "count", "count"}) {
			a.Method = ByCounting
		}
		return a, nil
	}
}

// weights counts only the nodes that others trust, so that followers do not hide the top tier.
func weights(p *certificate.Problem) []int {
	listers, weight := make([]int, p.Nodes), make([]int, len(p.Gates))
	for _, root := range p.Root {
		if root >= 0 {
			for _, v := range p.Leaves[root] {
				listers[v]++
			}
		}
	}
	var add func(e, n int)
	add = func(e, n int) {
		weight[e] += n
		for _, inner := range p.Gates[e].Entries {
			add(inner, n)
		}
	}
	for v, root := range p.Root {
		if root >= 0 {
			add(root, 1+listers[v]*listers[v])
		}
	}
	return weight
}

func (s *search) write(keyword string, numbers ...int) {
	s.lines = append(s.lines, strings.TrimSpace(keyword+" "+strings.Trim(fmt.Sprint(numbers), "[]")))
}

// closed ends the present case if counting does, and also reports true once the search has failed.
func (s *search) closed() bool {
	switch s.effort--; {
	case s.err != nil:
	case s.ctx.Err() != nil:
		s.err = s.ctx.Err()
	case s.Work > certificate.MostWork || len(s.lines) > certificate.MostBytes/16:
		s.err = ErrTooLong
	case s.effort < 0:
		s.err = errEffort
	case s.Contradicts():
		s.write("count")
	default:
		return false
	}
	return true
}

// closedBy ends the present case if two gates that hold cannot do so together.
func (s *search) closedBy(a, b int) bool {
	if s.Cost([2]certificate.Gate{s.Gates[a], s.Gates[b]}) <= s.Budget {
		return false
	}
	s.write("pair", a, b)
	return true
}

// onGate makes the two cases of whether a gate holds on a side.
func (s *search) onGate(side, gate int, then func()) {
	s.write("ab"[side:side+1], gate)
	s.Facts[side][gate], s.held[side] = certificate.Yes, append(s.held[side], gate)
	then()
	s.Facts[side][gate], s.held[side] = certificate.No, s.held[side][:len(s.held[side])-1]
	then()
	s.Facts[side][gate] = certificate.Unknown
}

// onGroup makes the two cases of whether a group, or one of its twins, fails.
func (s *search) onGroup(first int, then func()) {
	groups := []int{first}
	for v, group := range s.Group {
		if group == v && v != first && s.Open(v) && s.weight[v] == s.weight[first] && s.Root[v] == s.Root[first] && s.Twins(first, v) {
			groups = append(groups, v)
		}
	}
	s.write("fails", groups...)
	s.Fails[first] = certificate.Yes
	s.Budget--
	then()
	s.Budget++
	for _, g := range groups {
		s.Fails[g] = certificate.No
	}
	then()
	for _, g := range groups {
		s.Fails[g] = certificate.Unknown
	}
}

// overGroups settles one group after another, which in the end decides any question about blocking.
func (s *search) overGroups() {
	// The heaviest gates come first, and the nodes of one gate together.
	var order []int
	gates := s.byWeight(func(e int) bool { return e >= s.Nodes })
	for _, e := range gates {
		order = append(order, s.byWeight(func(v int) bool { return v < s.Nodes && slices.Contains(s.Gates[e].Entries, v) })...)
	}
	for v := range s.Nodes {
		order = append(order, v)
	}
	var step func()
	step = func() {
		if s.closed() {
			return
		}
		if i := slices.IndexFunc(order, s.Open); i >= 0 {
			s.onGroup(s.Group[order[i]], step)
		} else {
			s.err = ErrFalse
		}
	}
	step()
}

func (s *search) byWeight(keep func(e int) bool) (entries []int) {
	for e := range s.weight {
		if keep(e) {
			entries = append(entries, e)
		}
	}
	slices.SortStableFunc(entries, func(a, b int) int { return s.weight[b] - s.weight[a] })
	return entries
}

// openSets returns the sets whose owners may yet be on a side, and of which no case is made, the heaviest first.
func (s *search) openSets(side int) []int {
	open := make([]bool, len(s.Gates))
	for v, root := range s.Root {
		if root >= 0 && s.Free(side, v) && s.Facts[side][root] == certificate.Unknown {
			open[root] = true
		}
	}
	return s.byWeight(func(e int) bool { return open[e] })
}

// overSets makes cases on which quorum sets hold on each side.
func (s *search) overSets() {
	if s.closed() {
		return
	}
	for side := range 2 {
		// Each set is tried against the earlier ones when it is the latest.
		for i := 0; len(s.held[side]) > 0 && i < len(s.held[1-side]); i++ {
			var pair [2]int
			if pair[side], pair[1-side] = s.held[side][len(s.held[side])-1], s.held[1-side][i]; s.closedBy(pair[0], pair[1]) {
				return
			}
		}
	}
	for side := range 2 {
		if open := s.openSets(side); len(s.held[side]) == 0 && len(open) > 0 {
			if side == 0 && s.Target >= 0 {
				open[0] = s.Root[s.Target]
			}
			s.onGate(side, open[0], s.overSets)
			return
		}
	}
	if group := s.tangledGroup(); group >= 0 {
		s.onGroup(group, s.overSets)
		return
	}
	a, b := s.openSets(0), s.openSets(1)
	switch {
	case len(a) > 0 && (len(b) == 0 || s.weight[a[0]] >= s.weight[b[0]]):
		s.onGate(0, a[0], s.overSets)
	case len(b) > 0:
		s.onGate(1, b[0], s.overSets)
	default:
		s.err = errStuck
	}
}

// tangledGroup returns an open group that is in several gates, of which counting makes little, or -1.
func (s *search) tangledGroup() int {
	home, spread := map[int]int{}, map[int]int{}
	var visit func(e int)
	visit = func(e int) {
		for _, inner := range s.Gates[e].Entries {
			if inner >= s.Nodes {
				visit(inner)
			} else if s.Open(inner) {
				if at, ok := home[s.Group[inner]]; ok && at != e {
					spread[s.Group[inner]]++
				}
				home[s.Group[inner]] = e
			}
		}
	}
	for _, held := range s.held {
		for _, e := range held {
			clear(home)
			visit(e)
		}
	}
	best := -1
	for group, n := range spread {
		if best < 0 || cmp.Or(n-spread[best], best-group) > 0 {
			best = group
		}
	}
	return best
}

// overCounts suits many different sets over the same organisations or nodes. It makes cases on how many of
// those hold on each side. High counts contradict each other, and low ones are gone through one
// side at a time, so that the cases of the two sides add up and do not multiply.
func (s *search) overCounts() {
	if s.closed() {
		return
	}
	var inner []int
	least := len(s.Gates)
	for _, root := range slices.Concat(s.openSets(0), s.openSets(1)) {
		entries := slices.Compact(slices.Clone(s.Gates[root].Entries))
		inner, least = append(inner, entries...), min(least, s.Gates[root].Need-len(s.Gates[root].Entries)+len(entries))
	}
	slices.Sort(inner)
	const most = 200
	if inner = slices.Compact(inner); len(inner) == 0 || len(inner) > most {
		s.err = errStuck
		return
	}
	c := counts{search: s, first: len(s.Gates), all: len(inner), least: max(least, 1)}
	c.inner = s.byWeight(func(e int) bool { return slices.Contains(inner, e) })
	for need := c.least; need <= c.all; need++ {
		s.Define(certificate.Gate{Need: need, Entries: inner})
		s.write("gate", append([]int{need}, inner...)...)
	}
	c.step()
}

// counts has a gate for each number of the sets' entries from least to all.
type counts struct {
	*search
	inner             []int
	first, least, all int
}

// known returns the gate of the highest count that holds on a side, or -1, and whether the count is exactly that.
func (c *counts) known(side int) (gate int, exact bool) {
	gate = c.first
	for gate < len(c.Gates) && c.Facts[side][gate] == certificate.Yes {
		gate++
	}
	exact = gate == len(c.Gates) || c.Facts[side][gate] == certificate.No
	if gate == c.first {
		return -1, exact
	}
	return gate - 1, exact
}

func (c *counts) step() {
	if c.closed() {
		return
	}
	var top [2]int
	var exact [2]bool
	for side := range 2 {
		top[side], exact[side] = c.known(side)
	}
	if top[0] >= 0 && top[1] >= 0 && c.closedBy(top[0], top[1]) {
		return
	}
	raise := func(side int) { c.onGate(side, max(top[side]+1, c.first), c.step) }
	sides := []int{0, 1}
	if top[1] < top[0] {
		sides = []int{1, 0}
	}
	for _, side := range sides {
		if !exact[side] {
			raise(side)
			return
		}
		if i := slices.IndexFunc(c.inner, func(e int) bool { return c.Facts[side][e] == certificate.Unknown }); i >= 0 {
			c.onGate(side, c.inner[i], c.step)
			return
		}
	}
	c.err = errStuck
}
