package analyze_test

import (
	"fmt"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// ring returns n nodes that each need so many of the few after them.
func ring(t *testing.T, n, need, of int) *quorum.Network {
	t.Helper()
	nodes := make([]quorum.Node, n)
	for v := range nodes {
		nodes[v] = quorum.Node{ID: fmt.Sprint(v), QuorumSet: &quorum.Set{Threshold: need}}
		for i := range of {
			nodes[v].QuorumSet.Validators = append(nodes[v].QuorumSet.Validators, fmt.Sprint((v+i+1)%n))
		}
	}
	net, err := quorum.New(nodes)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func TestLongCascades(t *testing.T) {
	for of, want := range map[int]analyze.Verdict{1: analyze.Intersects, 2: analyze.Split} {
		if r, err := analyze.Check(t.Context(), ring(t, 10_000, 1, of), analyze.Options{}); r.Verdict != want || err != nil {
			t.Errorf("1 of %d: %s, %v", of, r.Verdict, err)
		}
	}
	net := ring(t, 200, 2, 3)
	if got := size(t, net, analyze.BlockingSets, analyze.Options{}); got != 2 {
		t.Errorf("blocking size %d", got)
	}
	// Two nodes block it if they are next to each other or one apart.
	if got := counts(t, net, analyze.BlockingSets, 2, analyze.Options{}); got[2] != 400 {
		t.Errorf("blocking counts %v", got)
	}
}
