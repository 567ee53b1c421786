package rollout

import (
	"testing"

	"github.com/quorate/quorate/quorum"
)

func TestJoinedSetsAreSimplifiedOnlyWhereOneAsksNoMore(t *testing.T) {
	set := func(outer, inner int, last string) *quorum.Set {
		org := quorum.Set{Threshold: inner, Validators: []string{"b", "c", last}}
		return &quorum.Set{Threshold: outer, Validators: []string{"a"}, InnerSets: []quorum.Set{org}}
	}
	low, high := set(1, 2, "d"), set(1, 3, "d")
	for _, pair := range [][2]*quorum.Set{{low, high}, {high, low}} {
		if joined(pair[0], pair[1], either) != low || joined(pair[0], pair[1], both) != high {
			t.Errorf("%v are not joined to one of them", pair)
		}
	}
	for _, other := range []*quorum.Set{set(2, 2, "d"), set(1, 2, "e")} {
		if got := joined(high, other, either); len(got.InnerSets) != 2 {
			t.Errorf("%v and %v are joined to %v", high, other, got)
		}
	}
}
