package analyze_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func generated(t testing.TB, orgs int, drift, lagging float64, seed uint64) *quorum.Network {
	t.Helper()
	net, err := fixtures.Generate(fixtures.Shape{Organizations: orgs, Sizes: []int{3, 3, 3, 5}, Drift: drift, Lagging: lagging, Followers: 2, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return net
}

// Networks of organisations are where the linear programs and the hopeful
// cascade do their work.
func TestEnginesAgreeOnDriftingOrganisations(t *testing.T) {
	t.Parallel()
	for seed := range testkit.Seeds(12) {
		net := generated(t, 5+int(seed%3), 0.05*float64(1+seed%5), 0.1*float64(seed%4), seed)
		for _, kind := range kinds {
			got, want := size(t, net, kind, analyze.Options{Engine: analyze.Search}), size(t, net, kind, analyze.Options{Engine: analyze.SAT})
			if got != want {
				t.Fatalf("seed %d, kind %d: search %d, SAT %d", seed, kind, got, want)
			}
		}
	}
}

func TestEnginesAgreeOnEveryStyle(t *testing.T) {
	t.Parallel()
	for seed := range testkit.Seeds(14) {
		style := fixtures.Styles()[int(seed)%len(fixtures.Styles())]
		net, err := fixtures.Generate(fixtures.Shape{Style: style, Organizations: 5, Sizes: []int{3, 3, 4}, Drift: 0.15, Lagging: 0.1, Followers: 3, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		for _, kind := range kinds {
			if got, want := size(t, net, kind, analyze.Options{Engine: analyze.Search}), size(t, net, kind, analyze.Options{Engine: analyze.SAT}); got != want {
				t.Fatalf("seed %d, %s, kind %d: search %d, SAT %d", seed, style, kind, got, want)
			}
		}
	}
}

func TestShapesMeetTheirExpectedSizes(t *testing.T) {
	t.Parallel()
	var expected map[string]struct {
		Size    int `json:"min_splitting"`
		AtMost  int `json:"splitting_at_most"`
		Verdict analyze.Verdict
	}
	if data, err := os.ReadFile(testkit.Shared(t, "shapes-expected.json")); err != nil || json.Unmarshal(data, &expected) != nil {
		t.Fatal("the expected values cannot be read:", err)
	}
	for name, want := range expected {
		net := load(t, name)
		if want.Verdict != "" {
			if r, err := analyze.Check(t.Context(), net, analyze.Options{}); r.Verdict != want.Verdict {
				t.Errorf("%s: %s, %v", name, r.Verdict, err)
			}
			continue
		}
		// Where only a set is known, it is enough to find one as small.
		ctx, cancel := context.WithCancel(t.Context())
		r, err := analyze.SmallestSplitting(ctx, net, analyze.Options{Progress: func(_, atMost int) {
			if atMost >= 0 && atMost <= want.AtMost {
				cancel()
			}
		}})
		if cancel(); err != nil || want.Size > 0 && (r.Size != want.Size || !r.Optimal) || want.AtMost > 0 && r.Size > want.AtMost {
			t.Errorf("%s: %d to %d, %v; want %+v", name, r.AtLeast, r.Size, err, want)
		}
	}
}

// This network is hard enough to start both races.
func TestARaceHasTheSameWinnerEveryTime(t *testing.T) {
	net := generated(t, 22, 0.15, 0.1, 11)
	first, err := analyze.SmallestSplitting(t.Context(), net, analyze.Options{})
	if err != nil || !first.Optimal {
		t.Fatal(first, err)
	}
	for range 2 {
		if again, _ := analyze.SmallestSplitting(t.Context(), net, analyze.Options{}); !reflect.DeepEqual(again, first) {
			t.Fatalf("%+v, then %+v", first, again)
		}
	}
}

func TestAStoppedSearchHasHonestBounds(t *testing.T) {
	net := generated(t, 20, 0.1, 0.1, 1)
	for _, kind := range kinds {
		want := size(t, net, kind, analyze.Options{})
		for _, engine := range []analyze.Engine{analyze.Search, analyze.SAT} {
			for reports := range 3 {
				ctx, cancel := context.WithCancel(t.Context())
				stop := func(int, int) {
					if reports--; reports <= 0 {
						cancel()
					}
				}
				if reports == 0 {
					cancel()
				}
				r, err := analyze.Smallest(ctx, net, kind, analyze.Options{Engine: engine, Progress: stop})
				if cancel(); err != nil || !r.Found || r.AtLeast > want || r.Size < want || r.Optimal && r.Size != want {
					t.Errorf("kind %d, engine %d: %d..%d, found %v, optimal %v, %v; the size is %d", kind, engine, r.AtLeast, r.Size, r.Found, r.Optimal, err, want)
				}
			}
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := analyze.Check(ctx, net, analyze.Options{}); r.Verdict != analyze.Undecided || err != nil {
		t.Errorf("a stopped check gives %s, %v", r.Verdict, err)
	}
}

// Large organisations that are listed in several ways leave the search no blocks
// to count with, so the listing has to fall back on SAT.
func TestAListingFallsBackOnSAT(t *testing.T) {
	t.Parallel()
	const orgs, width = 5, 17
	var nodes []quorum.Node
	for v := range orgs * width {
		nodes = append(nodes, quorum.Node{ID: fmt.Sprint("n", v), Country: fmt.Sprint("c", v%7%3), QuorumSet: &quorum.Set{Threshold: 4}})
	}
	for v, node := range nodes {
		for org := range slices.Chunk(nodes, width) {
			inner := quorum.Set{Threshold: 10}
			for _, member := range org[v/width:] {
				inner.Validators = append(inner.Validators, member.ID)
			}
			node.QuorumSet.InnerSets = append(node.QuorumSet.InnerSets, inner)
		}
	}
	net, _ := quorum.New(nodes)
	countries, _ := net.GroupBy("country")
	got := list(t, net, analyze.SplittingSets, analyze.AnySize, analyze.Options{Groups: countries})
	if want := list(t, net, analyze.SplittingSets, analyze.AnySize, analyze.Options{Groups: countries, Engine: analyze.SAT}); len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("sets %b, want %b", got, want)
	}
}
