package analyze_test

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"math/bits"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// list expands every family into masks, ascending.
func list(t *testing.T, net *quorum.Network, kind analyze.Kind, maxSize int, opts analyze.Options) (sets []uint) {
	t.Helper()
	for family, err := range analyze.Minimal(t.Context(), net, kind, maxSize, opts) {
		if err != nil {
			t.Fatal(err)
		}
		before := len(sets)
		for set := range family.Sets() {
			sets = append(sets, mask(quorum.NewNodeSet(set...)))
		}
		if n := len(sets) - before; family.Count().Int64() != int64(n) || bits.OnesCount(sets[before]) != family.Size {
			t.Fatalf("family %+v counts %v sets and lists %d", family, family.Count(), n)
		}
	}
	slices.Sort(sets)
	return sets
}

func counts(t *testing.T, net *quorum.Network, kind analyze.Kind, maxSize int, opts analyze.Options) map[int]int64 {
	t.Helper()
	bySize, err := analyze.Count(t.Context(), net, kind, maxSize, opts)
	if err != nil {
		t.Fatal(err)
	}
	out := map[int]int64{}
	for size, n := range bySize {
		out[size] = n.Int64()
	}
	return out
}

func TestListsAndCountsMatchBruteForce(t *testing.T) {
	t.Parallel()
	// In this rare case, an honest anchor's group is needed when a split is shrunk.
	seeds := []uint64{2106}
	for seed := range testkit.Seeds(2000) {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		net, opts := randomCase(seed, 9)
		if seed%40 == 0 {
			opts.Engine = analyze.SAT
		}
		maxSize := []int{analyze.AnySize, analyze.AnySize, 1 + int(seed%4)}[seed%3]
		b := newBrute(net, opts)
		for _, kind := range kinds {
			opts.Direct = kind == analyze.BlockingSets && opts.Node != "" && seed%2 == 0
			b.opts.Direct = opts.Direct
			want, wantCounts := b.minimal(kind), map[int]int64{}
			want = slices.DeleteFunc(want, func(m uint) bool { return bits.OnesCount(m) > maxSize })
			for _, m := range want {
				wantCounts[bits.OnesCount(m)]++
			}
			if got := list(t, net, kind, maxSize, opts); !slices.Equal(got, want) {
				t.Fatalf("seed %d, kind %d, %+v: sets %b, want %b%s", seed, kind, opts, got, want, describe(net))
			}
			if got := counts(t, net, kind, maxSize, opts); !maps.Equal(got, wantCounts) {
				t.Fatalf("seed %d, kind %d: counts %v, want %v", seed, kind, got, wantCounts)
			}
		}
	}
}

func TestTopTierAndHistoryMatchBruteForce(t *testing.T) {
	t.Parallel()
	for seed := range testkit.Seeds(2000) {
		net, opts := randomCase(seed, 9)
		opts.Groups = nil
		archives := net.Select(func(n *quorum.Node) bool { return n.HistoryURL != "" })
		top, fewest := uint(0), -1
		for _, q := range newBrute(net, opts).minimal(analyze.Quorums) {
			if n := bits.OnesCount(q & mask(archives)); fewest < 0 || n < fewest {
				fewest = n
			}
			top |= q
		}
		tier, err := analyze.TopTier(t.Context(), net, opts)
		if err != nil || mask(tier.Nodes) != top {
			t.Fatalf("seed %d, %+v: top tier %b, %v, want %b%s", seed, opts, mask(tier.Nodes), err, top, describe(net))
		}
		r, err := analyze.History(t.Context(), net, archives, opts)
		if err != nil || r.Found != (fewest >= 0) || r.Found && (r.Size != fewest || r.Nodes.Len() != fewest) {
			t.Fatalf("seed %d, %+v: history %+v, %v, want %d%s", seed, opts, r, err, fewest, describe(net))
		}
	}
}

func TestIsMatchesBruteForce(t *testing.T) {
	t.Parallel()
	for seed := range testkit.Seeds(1500) {
		net, opts := randomCase(seed, 8)
		b := newBrute(net, opts)
		set := uint(seed*2654435761>>7) & mask(net.All()) &^ (b.down | b.faulty)
		for _, kind := range kinds {
			want := slices.Contains(b.quorums(set, b.faulty), set) && b.hasTarget(set)
			if kind != analyze.Quorums {
				set &^= b.target
				want = b.holds(kind, set)
			}
			if e, err := analyze.Is(t.Context(), net, kind, nodeSet(set), opts); err != nil || e.Holds != want {
				t.Fatalf("seed %d, kind %d, set %b, %+v: %+v, %v%s", seed, kind, set, opts, e, err, describe(net))
			}
		}
	}
}

// naiveCritical follows stellar-core's definition over every set of nodes.
func naiveCritical(net *quorum.Network, opts analyze.Options) (groups []uint) {
	var isLeaf func(s *quorum.Set, ids []string) bool
	isLeaf = func(s *quorum.Set, ids []string) bool {
		return slices.ContainsFunc(s.InnerSets, func(in quorum.Set) bool {
			return isLeaf(&in, ids) || len(in.InnerSets) == 0 && slices.Equal(slices.Compact(slices.Sorted(in.Members())), ids)
		})
	}
	for group := uint(1); group < 1<<net.Len(); group++ {
		ids, candidate := net.IDs(nodeSet(group)), false
		var dependents []string
		for _, n := range net.Nodes() {
			if !n.Votes() {
				continue
			}
			lists := slices.ContainsFunc(slices.Collect(n.QuorumSet.Members()), func(id string) bool { return slices.Contains(ids, id) })
			candidate = candidate || lists && len(ids) == 1 || isLeaf(n.QuorumSet, ids)
			if lists && !slices.Contains(ids, n.ID) {
				dependents = append(dependents, n.ID)
			}
		}
		if !candidate {
			continue
		}
		nodes := net.Nodes()
		for v := range nodeSet(group).All() {
			nodes[v].Role = quorum.Validator
			nodes[v].QuorumSet = &quorum.Set{Threshold: len(ids) + 1, Validators: ids, InnerSets: []quorum.Set{{Threshold: 1, Validators: dependents}}}
		}
		if changed, _ := quorum.New(nodes); newBrute(changed, opts).verdict() != analyze.Intersects {
			groups = append(groups, group)
		}
	}
	return groups
}

func TestCriticalMatchesBruteForce(t *testing.T) {
	t.Parallel()
	found := 0
	for seed := range testkit.Seeds(400) {
		net, opts := randomCase(seed, 8)
		opts.CoreOnly = false
		if net.Select(func(n *quorum.Node) bool { return n.Assumed == quorum.Agreeable }).Len() > 0 {
			continue
		}
		groups, err := analyze.Critical(t.Context(), net, opts)
		if newBrute(net, opts).verdict() != analyze.Intersects {
			if !errors.Is(err, analyze.ErrNotIntersecting) {
				t.Fatalf("seed %d: error %v", seed, err)
			}
			continue
		}
		var got []uint
		for _, g := range groups {
			got = append(got, mask(g))
		}
		slices.Sort(got)
		if want := naiveCritical(net, opts); err != nil || !slices.Equal(got, want) {
			t.Fatalf("seed %d: groups %b, %v, want %b%s", seed, got, err, want, describe(net))
		}
		found += len(got)
	}
	if found < 20 {
		t.Errorf("only %d critical groups were met", found)
	}
}

// With a liar for its one outsider, a fickle node is a quorum by itself.
func TestALiarMakesThoseItListsCritical(t *testing.T) {
	set := &quorum.Set{Threshold: 5, Validators: []string{"a", "b", "c", "d", "e", "f", "g"}}
	var nodes []quorum.Node
	for _, id := range set.Validators {
		nodes = append(nodes, quorum.Node{ID: id, QuorumSet: set})
	}
	net, _ := quorum.New(nodes)
	if groups, err := analyze.Critical(t.Context(), net, analyze.Options{Faulty: quorum.NewNodeSet(0)}); err != nil || len(groups) != 6 {
		t.Errorf("%d groups, %v; want each of the 6 honest nodes", len(groups), err)
	}
}

// fbas_analyzer misses this one.
func TestTheWholeCoreCanSplitItsFollowers(t *testing.T) {
	set := &quorum.Set{Threshold: 2, Validators: []string{"C", "D"}}
	net, _ := quorum.New([]quorum.Node{{ID: "A", QuorumSet: set}, {ID: "B", QuorumSet: set}, {ID: "C", QuorumSet: set}, {ID: "D", QuorumSet: set}})
	if got := list(t, net, analyze.SplittingSets, analyze.AnySize, analyze.Options{}); !slices.Equal(got, []uint{0b1100}) {
		t.Errorf("splitting sets %b, want only C and D", got)
	}
}

func TestCountsOutgrowMachineWords(t *testing.T) {
	net, err := fixtures.Generate(fixtures.Shape{Organizations: 60, Sizes: []int{3}})
	if err != nil {
		t.Fatal(err)
	}
	// 41 of 60 organisations, each in one of 3 ways.
	want := new(big.Int).Exp(big.NewInt(3), big.NewInt(41), nil)
	want.Mul(want, new(big.Int).Binomial(60, 41))
	got, err := analyze.Count(t.Context(), net, analyze.Quorums, analyze.AnySize, analyze.Options{})
	if err != nil || fmt.Sprint(got) != fmt.Sprint(map[int]*big.Int{82: want}) {
		t.Errorf("counted %v, %v, want %v of size 82", got, err, want)
	}
}

func TestCriticalGroupsNeedNotBeOrganisations(t *testing.T) {
	set := &quorum.Set{Threshold: 5, Validators: []string{"a", "b", "c", "d", "e", "f", "g"}}
	pair := quorum.Set{Threshold: 2, Validators: []string{"a", "b"}}
	for name, follower := range map[string]*quorum.Set{
		"a part of one": {Threshold: 1, Validators: []string{"a"}},
		"parts of two":  {Threshold: 1, InnerSets: []quorum.Set{pair}},
	} {
		nodes := []quorum.Node{{ID: "h", HomeDomain: "a.example", QuorumSet: follower}}
		for _, id := range set.Validators {
			nodes = append(nodes, quorum.Node{ID: id, HomeDomain: id + ".example", QuorumSet: set})
		}
		net, _ := quorum.New(nodes)
		groups, err := analyze.Critical(t.Context(), net, analyze.Options{})
		var got []uint
		for _, g := range groups {
			got = append(got, mask(g))
		}
		slices.Sort(got)
		if want := naiveCritical(net, analyze.Options{}); err != nil || len(got) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s: groups %b, %v, want %b", name, got, err, want)
		}
	}
}
