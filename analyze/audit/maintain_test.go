package audit_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

func everySubset(nodes quorum.NodeSet) []quorum.NodeSet {
	sets := []quorum.NodeSet{{}}
	for v := range nodes.All() {
		for _, s := range sets {
			sets = append(sets, s.Union(quorum.NewNodeSet(v)))
		}
	}
	return sets
}

// A bruteStop judges stops from the list of all quorums.
type bruteStop struct {
	net     *quorum.Network
	opts    audit.Options
	up      quorum.NodeSet
	quorums []quorum.NodeSet
	split   bool
}

func newBruteStop(net *quorum.Network, opts audit.Options) bruteStop {
	b := bruteStop{net: net, opts: opts}
	b.up = net.Select(func(n *quorum.Node) bool { return n.Status != quorum.NotValidating }).Minus(opts.Faulty)
	var sides []quorum.NodeSet
	for _, s := range everySubset(net.All().Minus(opts.Faulty)) {
		if net.IsQuorum(s) {
			b.quorums = append(b.quorums, s)
		}
		if net.IsQuorumDespite(s, opts.Faulty) {
			b.split = b.split || slices.ContainsFunc(sides, func(t quorum.NodeSet) bool { return s.Intersect(t).Empty() })
			sides = append(sides, s)
		}
	}
	return b
}

func (b bruteStop) running(up quorum.NodeSet) (all quorum.NodeSet) {
	for _, q := range b.quorums {
		if q.SubsetOf(up) {
			all = all.Union(q)
		}
	}
	return all
}

func (b bruteStop) counts(stop, left quorum.NodeSet) bool {
	has := func(id string) bool { v, _ := b.net.Index(id); return left.Has(v) }
	orgs := b.net.Organizations()
	for v := range stop.Intersect(b.up).All() {
		org := quorum.NewNodeSet(orgs.Group(orgs.Of(v)).Nodes...)
		lists := func(s *quorum.Set) bool { return slices.Contains(slices.Collect(s.Members()), b.net.Node(v).ID) }
		peers := b.net.Select(func(n *quorum.Node) bool { return n.QuorumSet != nil && lists(n.QuorumSet) })
		peers = peers.Intersect(b.running(b.up)).Minus(stop).Minus(org)
		if core := peers.Intersect(b.net.Core()); !core.Empty() {
			peers = core
		}
		for p := range peers.All() {
			if listed := b.net.ListedBy(quorum.NewNodeSet(p)).Intersect(org); listed.Len() > 1 && listed.Intersect(left).Empty() {
				return false
			}
			for todo := b.net.Node(p).QuorumSet.Normalize().InnerSets; len(todo) > 0; todo = slices.Concat(todo[1:], todo[0].InnerSets) {
				if lists(&todo[0]) && !todo[0].SatisfiedBy(has) {
					return false
				}
			}
		}
	}
	return true
}

func (b bruteStop) judge(stop quorum.NodeSet) (margin int, stranded quorum.NodeSet, reasons []string) {
	left := b.running(b.up.Minus(stop))
	by, _ := b.net.GroupBy(b.opts.By)
	margin = b.net.Len()
	for _, s := range everySubset(left) {
		if n := len(by.Touched(s)); n < margin && b.running(left.Minus(s)).Empty() {
			margin = n
		}
	}
	stranded = b.running(b.up).Minus(stop).Minus(left)
	if b.split {
		reasons = append(reasons, "split")
	}
	if left.Empty() {
		return margin, stranded, append(reasons, "halt")
	}
	if margin < b.opts.MinBlocking || b.opts.MinBlocking == 0 && margin < 2 {
		reasons = append(reasons, "margin")
	}
	if !stranded.Empty() {
		reasons = append(reasons, "stranded")
	}
	if !b.counts(stop, left) {
		reasons = append(reasons, "organization")
	}
	return margin, stranded, reasons
}

func TestMaintainEqualsBruteForce(t *testing.T) {
	seen := map[string]int{}
	for seed := range testkit.Seeds(1000) {
		rng := rand.New(rand.NewPCG(seed, 1))
		nodes := []func(uint64, int) *quorum.Network{testkit.Random, testkit.Regular}[seed%2](seed, 9).Nodes()
		opts := audit.Options{MinBlocking: rng.IntN(3), By: []string{"node", "org"}[rng.IntN(2)]}
		var mine, stop quorum.NodeSet
		for v := range nodes {
			if rng.IntN(10) == 0 {
				nodes[v].Status = quorum.NotValidating
			}
			if rng.IntN(30) == 0 {
				opts.Faulty.Add(v)
			} else if seed%3 == 0 && rng.IntN(5) == 0 {
				stop.Add(v)
			}
			if mine.Len() < 4 && rng.IntN(2) == 0 {
				mine.Add(v)
			}
		}
		opts.Down = stop
		net, _ := quorum.New(nodes)
		m, err := audit.Maintain(t.Context(), net, mine, stop, opts)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		brute := newBruteStop(net, opts)
		sets := []quorum.NodeSet{stop}
		if stop.Empty() {
			sets = everySubset(mine.Intersect(brute.up).Intersect(net.Select((*quorum.Node).Votes)))[1:]
		}
		if len(m.Stops) != len(sets) || m.Cut {
			t.Fatalf("seed %d: %d rows, want %d", seed, len(m.Stops), len(sets))
		}
		outcome := audit.Fail
		for _, set := range sets {
			got := m.Stops[slices.IndexFunc(m.Stops, func(s audit.Stop) bool { return s.Nodes.Equal(set) })]
			margin, stranded, reasons := brute.judge(set)
			if got.Blocking.Size != margin || !got.Stranded.Equal(stranded) || !slices.Equal(got.Reasons, reasons) || got.Go != (reasons == nil) {
				t.Fatalf("seed %d, %v: got %+v, want %d, %v, %v", seed, net.IDs(set), got, margin, net.IDs(stranded), reasons)
			}
			if got.Go {
				outcome = audit.Pass
			}
			seen[strings.Join(reasons, " ")]++
		}
		if m.Outcome != outcome {
			t.Fatalf("seed %d: the outcome is %s, want %s", seed, m.Outcome, outcome)
		}
	}
	for _, alone := range []string{"", "split", "halt", "margin", "stranded", "organization"} {
		if seen[alone] == 0 {
			t.Errorf("no row has just the reasons %q: %v", alone, seen)
		}
	}
}

// flatTen is a1 to a3 of one organisation and seven lone validators, which all need 6 of the ten.
func flatTen(more ...quorum.Node) *quorum.Network {
	set := &quorum.Set{Threshold: 6, Validators: strings.Fields("a1 a2 a3 b c d e f g h")}
	for _, id := range set.Validators {
		more = append(more, quorum.Node{ID: id, OrganizationID: id[:1], QuorumSet: set})
	}
	net, _ := quorum.New(more)
	return net
}

func TestMaintainReasons(t *testing.T) {
	watcher := quorum.Node{
		ID: "w", Role: quorum.Watcher, Status: quorum.NotValidating, QuorumSet: &quorum.Set{Threshold: 1, Validators: []string{"b", "c"}},
	}
	witness := quorum.Node{ID: "x", Report: &quorum.Report{Checker: &quorum.Checker{}}}
	foreign := []*format.Document{
		{NetworkID: "public"}, {NetworkID: "test", Self: "b", Nodes: []quorum.Node{{ID: "b", QuorumSet: watcher.QuorumSet}}},
	}
	for i, c := range []struct {
		net  *quorum.Network
		opts audit.Options
		stop string
		want string
	}{
		{flatTen(), audit.Options{}, "a1 a2", ""},
		{flatTen(), audit.Options{}, "a1 a2 a3", "organization"},
		{flatTen(), audit.Options{}, "b", ""},
		{flatTen(), audit.Options{MaxAge: 1}, "b", "stale"},
		{flatTen(), audit.Options{Documents: foreign}, "b", "other-network"},
		{flatTen(), audit.Options{Down: quorum.NewNodeSet(4, 5, 6)}, "b", "margin"},
		{flatTen(witness), audit.Options{}, "b", "split"},
		{flatTen(watcher), audit.Options{}, "b c", "stranded"},
		{flatTen(watcher), audit.Options{}, "b", ""},
		{flatTen(watcher), audit.Options{Node: "w"}, "b", "own-margin"},
	} {
		stop := c.net.Indexes(strings.FieldsSeq(c.stop))
		m, err := audit.Maintain(t.Context(), c.net, stop, stop, c.opts)
		if err != nil {
			t.Fatal(err)
		}
		if s := m.Stops[0]; strings.Join(s.Reasons, " ") != c.want || s.Go != (c.want == "") {
			t.Errorf("case %d: got %v, want %q", i, s.Reasons, c.want)
		}
	}
}

func TestMaintainCountsWorkingArchives(t *testing.T) {
	nodes := flatTen().Nodes()
	for v := range nodes {
		nodes[v].HistoryURL = "https://" + nodes[v].ID + ".example"
	}
	nodes[1].Fields = map[string]string{load.ArchiveBroken: "true"}
	net, _ := quorum.New(nodes)
	m, err := audit.Maintain(t.Context(), net, quorum.NewNodeSet(0), quorum.NodeSet{}, audit.Options{})
	if err != nil || !slices.Equal(net.IDs(m.Stops[0].Archives), []string{"a3"}) {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestMaintainNeedsProof(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	net := flatTen()
	m, err := audit.Maintain(ctx, net, net.All(), quorum.NewNodeSet(0), audit.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if s := m.Stops[0]; m.Outcome != audit.Undecided || s.Go || !slices.Contains(s.Reasons, "unproved") {
		t.Errorf("got %s, %+v", m.Outcome, s)
	}
}

func TestMaintainCapsRows(t *testing.T) {
	net := flatTen()
	for n, want := range map[int]int{6: 63, 7: 7 + 21 + 35, 10: 10 + 45} {
		var nodes quorum.NodeSet
		for v := range n {
			nodes.Add(v)
		}
		m, err := audit.Maintain(t.Context(), net, nodes, quorum.NodeSet{}, audit.Options{})
		if err != nil || len(m.Stops) != want || m.Cut != (n > 6) {
			t.Errorf("%d nodes: %+v, %v", n, m, err)
		}
	}
}

func TestMaintainOnRadar(t *testing.T) {
	s, err := load.Files(load.Options{}, testkit.Shared(t, "snapshots/radar-2025-11-13.json"))
	if err != nil {
		t.Fatal(err)
	}
	nodes, err := s.Nodes("satoshipay.io")
	if err != nil {
		t.Fatal(err)
	}
	m, err := audit.Maintain(t.Context(), s.Network, nodes, quorum.NodeSet{}, audit.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, row := range m.Stops {
		got = append(got, strconv.Itoa(row.Blocking.Size)+strconv.FormatBool(row.Go))
	}
	if want := "5true 5true 5true 4false 4false 4false 4false"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
