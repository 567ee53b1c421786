package system

import (
	"slices"
	"testing"

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func eachSystem(t *testing.T, check func(seed uint64, s *System)) {
	t.Helper()
	for seed := range uint64(200) {
		net := testkit.Random(seed, 7)
		if s, err := New(net, quorum.NodeSet{}, quorum.NewNodeSet(int(seed)%net.Len())); err == nil {
			check(seed, s)
		}
	}
}

func TestQuorumsAndBlockingSetsMatchTheDefinitions(t *testing.T) {
	eachSystem(t, func(seed uint64, s *System) {
		var exact, containing []Set
		for set := range s.All() + 1 {
			if s.net.IsQuorum(s.Nodes(set)) {
				exact = append(exact, set)
			}
			if slices.ContainsFunc(exact, func(q Set) bool { return q&^set == 0 }) {
				containing = append(containing, set)
			}
		}
		if got := slices.Sorted(s.Quorums(t.Context(), 0, s.All())); !slices.Equal(got, containing) {
			t.Errorf("seed %d: got quorums %b, want %b", seed, got, containing)
		}
		lean := slices.Collect(s.LeanQuorums(t.Context(), 0, s.All()))
		for set := range s.All() + 1 {
			if s.IsQuorum(set) != slices.ContainsFunc(lean, func(q Set) bool { return q&^set == 0 }) {
				t.Errorf("seed %d: the lean quorums are wrong about %b", seed, set)
			}
			if s.IsBlocking(set) == slices.ContainsFunc(exact, func(q Set) bool { return q&set == 0 }) {
				t.Errorf("seed %d: IsBlocking(%b) = %t", seed, set, s.IsBlocking(set))
			}
		}
	})
}

func TestNoQuestionTellsTwinsApart(t *testing.T) {
	pairs := 0
	eachSystem(t, func(seed uint64, s *System) {
		for _, class := range s.Twins() {
			pairs++
			u, v := class[0], class[len(class)-1]
			swap := func(set Set) Set {
				if set.Has(u) != set.Has(v) {
					set ^= One(u) | One(v)
				}
				return set
			}
			for set := range s.All() + 1 {
				if other := swap(set); s.IsQuorum(set) != s.IsQuorum(other) || s.IsBlocking(set) != s.IsBlocking(other) ||
					swap(s.Reached(set)) != s.Reached(other) || swap(s.Blocked(set)) != s.Blocked(other) {
					t.Fatalf("seed %d: %d and %d differ on %b", seed, u, v, set)
				}
			}
		}
	})
	if pairs < 20 {
		t.Errorf("only %d pairs of twins were found", pairs)
	}
}

func TestAnswersOutliveEviction(t *testing.T) {
	net, _ := fixtures.Example("tier1")
	s, err := New(net, quorum.NodeSet{}, quorum.NodeSet{})
	if err != nil || len(s.Twins()) != 7 {
		t.Fatalf("want 7 classes of twins; error %v", err)
	}
	for i := range Set(3 << memoBits / 2) {
		set := i * 2654435761 & s.All()
		if s.IsQuorum(set) == net.GreatestQuorum(s.Nodes(set)).Empty() {
			t.Fatalf("IsQuorum(%b) is wrong", set)
		}
	}
}
