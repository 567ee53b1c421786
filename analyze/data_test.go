package analyze_test

import (
	"encoding/json"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

type sizes struct {
	Quorum        *int `json:"min_quorum"`
	Blocking      *int `json:"min_blocking"`
	Splitting     *int `json:"min_splitting"`
	SplittingCore *int `json:"min_splitting_core"`
}

type expectation struct {
	sizes
	ByOrg     sizes `json:"by_org"`
	ByCountry sizes `json:"by_country"`
	ByISP     sizes `json:"by_isp"`

	Core    *int `json:"core"`
	Nodes   *int `json:"nodes"`
	TopTier *int `json:"top_tier"`

	Quorums       map[int]int64 `json:"minimal_quorums"`
	BlockingSets  map[int]int64 `json:"minimal_blocking"`
	SplittingSets map[int]int64 `json:"minimal_splitting_core"`
}

// load reads a shared network, with its organisations file if it has one.
func load(t testing.TB, name string) *quorum.Network {
	t.Helper()
	var docs []*format.Document
	for i, name := range []string{name, strings.TrimSuffix(name, ".json") + "-organizations.json"} {
		f, err := os.Open(testkit.Shared(t, name))
		if i > 0 && err != nil {
			break
		}
		doc, err := format.Read(name, f, format.Options{})
		if f.Close(); err != nil {
			t.Fatal(err)
		}
		docs = append(docs, doc)
	}
	net, err := format.Merge(docs...)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func TestExpectedAnswers(t *testing.T) {
	text, err := os.ReadFile(testkit.Shared(t, "expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var files map[string]expectation
	if err := json.Unmarshal(text, &files); err != nil {
		t.Fatal(err)
	}
	for name, want := range files {
		if !strings.HasSuffix(name, ".json") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want.check(t, load(t, name))
		})
	}
}

func (want expectation) check(t *testing.T, net *quorum.Network) {
	equal := func(what string, want *int, got func() int) {
		if want != nil {
			if n := got(); n != *want {
				t.Errorf("%s is %d, want %d", what, n, *want)
			}
		}
	}
	equal("nodes", want.Nodes, net.Len)
	equal("core", want.Core, func() int { return net.Core().Len() })
	equal("top tier", want.TopTier, func() int {
		tier, _ := analyze.TopTier(t.Context(), net, analyze.Options{})
		return tier.Nodes.Len()
	})
	for by, want := range map[string]sizes{"node": want.sizes, "org": want.ByOrg, "country": want.ByCountry, "isp": want.ByISP} {
		groups, _ := net.GroupBy(by)
		smallest := func(kind analyze.Kind, core bool) func() int {
			return func() int { return size(t, net, kind, analyze.Options{Groups: groups, CoreOnly: core}) }
		}
		equal("quorum by "+by, want.Quorum, smallest(analyze.Quorums, false))
		equal("blocking by "+by, want.Blocking, smallest(analyze.BlockingSets, false))
		equal("splitting by "+by, want.Splitting, smallest(analyze.SplittingSets, false))
		equal("core splitting by "+by, want.SplittingCore, smallest(analyze.SplittingSets, true))
	}
	for i, want := range []map[int]int64{want.Quorums, want.BlockingSets, want.SplittingSets} {
		if want != nil {
			if got := counts(t, net, kinds[i], analyze.AnySize, analyze.Options{CoreOnly: true}); !maps.Equal(got, want) {
				t.Errorf("kind %d counts %v, want %v", i, got, want)
			}
		}
	}
	if want.Splitting != nil {
		r, err := analyze.Check(t.Context(), net, analyze.Options{})
		if err != nil || (r.Verdict == analyze.Split) != (*want.Splitting == 0) || r.Verdict == analyze.NoQuorum {
			t.Errorf("verdict %s, %v", r.Verdict, err)
		}
	}
}
