package analyze_test

import (
	"context"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// A hosted network knows by brute force which sets of its nodes halt it, and which fork its core.
type hosted struct {
	net          *quorum.Network
	halts, forks []int // minimal sets, as masks
}

func nodesOf(mask int) (s quorum.NodeSet) {
	for ; mask != 0; mask &= mask - 1 {
		s.Add(bits.TrailingZeros(uint(mask)))
	}
	return s
}

func newHosted(seed uint64) *hosted {
	rng := rand.New(rand.NewPCG(seed, 3))
	nodes := []func(uint64, int) *quorum.Network{testkit.Random, testkit.Regular}[seed%2](seed, 9).Nodes()
	if seed%3 == 0 {
		nodes = nil
		set := &quorum.Set{Threshold: 3}
		for org := range 4 {
			size := 1 + rng.IntN(3)
			inner := quorum.Set{Threshold: size/2 + 1}
			for i := range size {
				inner.Validators = append(inner.Validators, fmt.Sprint(org, "-", i))
				nodes = append(nodes, quorum.Node{ID: inner.Validators[i], QuorumSet: set})
			}
			set.InnerSets = append(set.InnerSets, inner)
		}
		nodes = nodes[:min(len(nodes), 10)]
	}
	for i := range nodes {
		nodes[i].Fields = map[string]string{"rack": fmt.Sprint("r", rng.IntN(1+rng.IntN(4)))}
	}
	net, _ := quorum.New(nodes)
	h, all, core := &hosted{net: net}, 1<<net.Len()-1, net.Core()
	for failed := range all + 1 {
		within := func(mask int) bool { return mask&^failed == 0 }
		if !slices.ContainsFunc(h.halts, within) && net.GreatestQuorum(nodesOf(all&^failed)).Empty() {
			h.halts = append(h.halts, failed)
		}
		honest := core.Minus(nodesOf(failed))
		for side := all &^ failed; side > 0 && !slices.ContainsFunc(h.forks, within); side = (side - 1) & (all &^ failed) {
			a := nodesOf(side)
			if a.SubsetOf(honest) && net.IsQuorumDespite(a, nodesOf(failed)) &&
				!net.GreatestQuorumDespite(honest.Minus(a), nodesOf(failed)).Empty() {
				h.forks = append(h.forks, failed)
			}
		}
	}
	return h
}

func (h *hosted) margins(places []string) analyze.CoreMargins {
	least := func(sets []int) int {
		n := analyze.Unbounded
		for _, mask := range sets {
			used := map[string]bool{}
			for v := range nodesOf(mask).All() {
				used[places[v]] = true
			}
			n = min(n, len(used))
		}
		return n
	}
	return analyze.CoreMargins{Blocking: least(h.halts), Splitting: least(h.forks)}
}

func (h *hosted) places(by *quorum.Grouping, moved quorum.NodeSet) (places []string) {
	for v := range h.net.Len() {
		if places = append(places, by.Group(by.Of(v)).ID); moved.Has(v) {
			places[v] = fmt.Sprint("new", v)
		}
	}
	return places
}

func reaches(m, floors analyze.CoreMargins) bool {
	return m.Blocking >= floors.Blocking && m.Splitting >= floors.Splitting
}

// fewest tries every set of the movable nodes. It returns -1 if none will do.
func (h *hosted) fewest(by *quorum.Grouping, movable quorum.NodeSet, floors analyze.CoreMargins) int {
	best := -1
	for mask := range 1 << h.net.Len() {
		moved := nodesOf(mask)
		if moved.SubsetOf(movable) && (best < 0 || moved.Len() < best) && reaches(h.margins(h.places(by, moved)), floors) {
			best = moved.Len()
		}
	}
	return best
}

func TestPlaceEqualsBruteForce(t *testing.T) {
	seen := map[string]int{}
	for seed := range testkit.Seeds(480) {
		h := newHosted(seed)
		by, err := h.net.GroupBy("rack")
		if err != nil || h.halts != nil && h.halts[0] == 0 || h.forks != nil && h.forks[0] == 0 {
			continue
		}
		before, limit := h.margins(h.places(by, quorum.NodeSet{})), h.margins(h.places(by, h.net.All()))
		want, movable := analyze.PlaceOptions{}, h.net.All()
		if seed%4 > 0 {
			want.Floors = analyze.CoreMargins{Blocking: min(limit.Blocking, 2+int(seed%7)/3), Splitting: min(limit.Splitting, int(seed%4))}
		}
		if seed%5 == 0 {
			want.Only = nodesOf(int(seed*37)%(1<<h.net.Len()) | 1)
			movable = want.Only
		}
		p, err := analyze.Place(t.Context(), h.net, want, analyze.Options{Groups: by})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		count := h.fewest(by, movable, p.Floors)
		if !p.Optimal || p.Before != before || p.Found != (count >= 0) || p.Found && len(p.Moves) != count {
			t.Fatalf("seed %d: got %+v, want %d moves from %+v", seed, p, count, before)
		}
		if helped := h.margins(h.places(by, movable.Union(p.Help))); !p.Found && reaches(limit, p.Floors) != reaches(helped, p.Floors) {
			t.Errorf("seed %d: the help of %v gives only %+v", seed, h.net.IDs(p.Help), helped)
		}
		h.checkMoves(t, seed, by, p, seen)
		seen[fmt.Sprint("found ", p.Found, ", help ", !p.Help.Empty(), ", several ", len(p.Moves) > 2)]++
	}
	for _, kind := range []string{"found true, help false, several true", "found false, help true, several false", "existing", "new",
		"instead"} {
		if seen[kind] == 0 {
			t.Errorf("no case of %q", kind)
		}
	}
	t.Log(seen)
}

// checkMoves makes the moves one by one, and then with each alternative.
func (h *hosted) checkMoves(t *testing.T, seed uint64, by *quorum.Grouping, p analyze.Placement, seen map[string]int) {
	t.Helper()
	home := h.places(by, quorum.NodeSet{})
	places, last := slices.Clone(home), p.Before
	for _, m := range p.Moves {
		if places[m.Node] = fmt.Sprint("new", m.Node); m.To != analyze.NewPlace {
			places[m.Node] = by.Group(m.To).ID
		}
		seen[map[bool]string{true: "new", false: "existing"}[m.To == analyze.NewPlace]]++
		if got := h.margins(places); got != m.After || !reaches(got, last) || by.Of(m.Node) != m.From {
			t.Errorf("seed %d: %+v gives %+v, after %+v", seed, m, got, last)
		}
		last = m.After
	}
	if last != p.After || p.Found && !reaches(last, p.Floors) {
		t.Errorf("seed %d: it ends at %+v: %+v", seed, last, p)
	}
	for _, m := range p.Moves {
		for u := range m.Instead.All() {
			other := slices.Clone(places)
			other[u], other[m.Node] = places[m.Node], home[m.Node]
			if seen["instead"]++; !reaches(h.margins(other), p.After) {
				t.Errorf("seed %d: %d does not do as well as %d", seed, u, m.Node)
			}
		}
	}
}

func TestPlaceOnRealNetworks(t *testing.T) {
	const radar, grown = "snapshots/radar-2025-11-13.json", "frontier/grown-13x5.json.gz"
	for _, c := range []struct {
		file, by string
		floors   analyze.CoreMargins
		want     int
	}{
		{radar, "isp", analyze.CoreMargins{Splitting: 2}, 2}, {radar, "isp", analyze.CoreMargins{Blocking: 3}, 1},
		{radar, "country", analyze.CoreMargins{Splitting: 2}, 4}, {radar, "country", analyze.CoreMargins{Blocking: 3}, 4},
		// No place may hold 5 organisations, so the smallest of the rest leave: 10 + 2, and 14 + 5 + 3.
		{grown, "isp", analyze.CoreMargins{}, 12}, {grown, "country", analyze.CoreMargins{}, 22},
	} {
		net := load(t, c.file)
		by, _ := net.GroupBy(c.by)
		p, err := analyze.Place(t.Context(), net, analyze.PlaceOptions{Floors: c.floors}, analyze.Options{Groups: by})
		if err != nil || !p.Found || !p.Optimal || len(p.Moves) != c.want {
			t.Errorf("%+v: got %d moves, %v", c, len(p.Moves), err)
		}
	}
}

func TestPlaceProvesNothingWithoutTime(t *testing.T) {
	h := newHosted(3)
	by, _ := h.net.GroupBy("rack")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	want := analyze.PlaceOptions{Floors: h.margins(h.places(by, h.net.All()))}
	if p, err := analyze.Place(ctx, h.net, want, analyze.Options{Groups: by}); err != nil || p.Optimal || p.Found {
		t.Errorf("got %+v, %v", p, err)
	}
}
