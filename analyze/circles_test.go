package analyze_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// circles has each node need two thirds of itself and a few others, most of them popular.
func circles(seed uint64, n int) *quorum.Network {
	r, nodes := rand.New(rand.NewPCG(seed, 6)), make([]quorum.Node, n)
	for v := range nodes {
		listed := map[int]bool{v: true}
		for size := 4 + r.IntN(3); len(listed) < size; {
			listed[r.IntN(1+r.IntN(1+r.IntN(n)))] = true
		}
		set := &quorum.Set{Threshold: len(listed) - 1}
		for u := range n {
			if listed[u] {
				set.Validators = append(set.Validators, fmt.Sprint("n", u))
			}
		}
		nodes[v] = quorum.Node{ID: fmt.Sprint("n", v), QuorumSet: set, HomeDomain: fmt.Sprint("org", v/2)}
	}
	net, _ := quorum.New(nodes)
	return net
}

func TestTheDefaultAgreesWithSATOnCircles(t *testing.T) {
	for seed := range testkit.Seeds(24) {
		net, opts := circles(seed, 70), analyze.Options{}
		if seed%3 == 0 {
			opts.Groups = net.Organizations()
		}
		for v := range int(seed % 4) {
			opts.Faulty.Add(v * 11)
		}
		got, err := analyze.SmallestSplitting(t.Context(), net, opts)
		opts.Engine = analyze.SAT
		if want, _ := analyze.SmallestSplitting(t.Context(), net, opts); err != nil || !got.Optimal || got.Size != want.Size {
			t.Errorf("seed %d: got %d and %v, want %d", seed, got.Size, err, want.Size)
		}
	}
}
