package analyze_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// margin is the size of a smallest set, and infinite where there is none.
func margin(t *testing.T, net *quorum.Network, kind analyze.Kind, opts analyze.Options, by string) int {
	t.Helper()
	opts.Groups, _ = net.GroupBy(by)
	if n := size(t, net, kind, opts); n >= 0 {
		return n
	}
	return math.MaxInt
}

func TestCoarserGroupsNeverRaiseAMargin(t *testing.T) {
	t.Parallel()
	fell := 0
	for seed := range testkit.Seeds(500) {
		net, opts := randomCase(seed, 12)
		nodes := net.Nodes()
		for i := range nodes {
			if nodes[i].Country == "c0" {
				nodes[i].Country = "c1"
			}
		}
		merged, _ := quorum.New(nodes)
		for _, kind := range kinds {
			byNode, byOrg := margin(t, net, kind, opts, "node"), margin(t, net, kind, opts, "org")
			apart, joined := margin(t, net, kind, opts, "country"), margin(t, merged, kind, opts, "country")
			if byOrg > byNode || apart > byNode || joined > apart {
				t.Fatalf("seed %d, kind %d: %d by node, %d by organisation, %d by country, %d with two merged%s", seed, kind, byNode, byOrg, apart, joined, describe(net))
			}
			if joined < apart {
				fell++
			}
		}
	}
	if fell < 50 {
		t.Errorf("merging lowered only %d margins", fell)
	}
}

func TestAWatcherChangesNothingForOthers(t *testing.T) {
	t.Parallel()
	answers := func(net *quorum.Network, ids []string) (all []string) {
		for _, id := range append(ids, "") {
			for _, kind := range kinds {
				all = append(all, fmt.Sprint(id, kind, margin(t, net, kind, analyze.Options{Node: id}, "node"), margin(t, net, kind, analyze.Options{Node: id}, "org")))
			}
		}
		groups, err := analyze.Critical(t.Context(), net, analyze.Options{})
		for _, g := range groups {
			all = append(all, fmt.Sprint(net.IDs(g)))
		}
		return append(all, fmt.Sprint(err))
	}
	for seed := range testkit.Seeds(250) {
		net := testkit.Random(seed, 7)
		// The watcher is a new node, or one that others list but whose set was unknown.
		nodes := append(net.Nodes(), quorum.Node{ID: "w", HomeDomain: "org0"})
		w := &nodes[slices.IndexFunc(nodes, func(n quorum.Node) bool { return n.QuorumSet == nil })]
		w.Role, w.QuorumSet = quorum.Watcher, &quorum.Set{Threshold: 1 + int(seed%2), Validators: []string{nodes[0].ID, nodes[len(nodes)/2].ID, w.ID}[:2+seed%3/2]}
		watched, _ := quorum.New(nodes)
		ids := net.IDs(net.Select((*quorum.Node).HasSet))
		if got, want := answers(watched, ids), answers(net, ids); !slices.Equal(got, want) {
			t.Fatalf("seed %d: with a watcher\n%v\nand without\n%v%s", seed, got, want, describe(watched))
		}
	}
}

func TestSizeIsThatOfTheSetAfterATimeout(t *testing.T) {
	t.Parallel()
	net, _ := fixtures.Generate(fixtures.Shape{Organizations: 30, Sizes: []int{3, 5}, Drift: 0.2, Lagging: 0.3, Seed: 3})
	for _, kind := range kinds {
		for _, engine := range []analyze.Engine{analyze.Search, analyze.SAT} {
			// Stop at the first witness, which is seldom minimal.
			ctx, cancel := context.WithCancel(t.Context())
			r, err := analyze.Smallest(ctx, net, kind, analyze.Options{Engine: engine, Progress: func(_, atMost int) {
				if atMost >= 0 {
					cancel()
				}
			}})
			if cancel(); err != nil || !r.Found || r.Size != r.Nodes.Len() || r.Size < r.AtLeast {
				t.Errorf("kind %d, engine %d: size %d, at least %d, for %d nodes; %v", kind, engine, r.Size, r.AtLeast, r.Nodes.Len(), err)
			}
		}
	}
}
