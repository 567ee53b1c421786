package load_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

func Example() {
	s, err := load.Files(load.Options{}, "../../examples/stellar-core.cfg")
	if err != nil {
		panic(err)
	}
	r, err := analyze.Check(context.Background(), s.Network, analyze.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict, "under the assumption", s.Unknown)
	// Output: intersects under the assumption mirror
}

func resolve(t *testing.T, opts load.Options, texts ...string) *load.Situation {
	t.Helper()
	var docs []*format.Document
	for i, text := range texts {
		doc, err := format.Read(fmt.Sprint("file", i), strings.NewReader(text), format.Options{})
		if err != nil {
			t.Fatal(err)
		}
		docs = append(docs, doc)
	}
	s, err := load.Resolve(opts, docs...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSelfSurvivesFrom(t *testing.T) {
	var snapshot strings.Builder
	tier1, _ := fixtures.Example("tier1")
	if err := format.Write(&snapshot, tier1, format.WriteOptions{Format: format.Native}); err != nil {
		t.Fatal(err)
	}
	set := fmt.Sprintf(`{"threshold":1,"validators":[%q]}`, tier1.Node(tier1.Core().First()).ID)
	for from, want := range map[string]int{"self": 1, "heron-1": 1, "birch-1": 0} {
		s := resolve(t, load.Options{Owners: []load.Owner{{Nodes: "heron-1"}}, From: from}, snapshot.String(), set)
		if s.Self.Len() != want || want == 1 && s.Network.Label(s.Self.First()) != "heron-1" || s.Unknown != quorum.Offline {
			t.Errorf("from %s: self is %v", from, s.Network.IDs(s.Self))
		}
	}
}

func TestMobileCoinPeersCountTheNodeItself(t *testing.T) {
	s := resolve(t, load.Options{}, `{"threshold":1,"members":[{"type":"Node","args":"a"},{"type":"Node","args":"b"}]}`)
	if got := s.Network.Node(0).QuorumSet.String(); got != "2 of {a, b, self}" || s.Unknown != quorum.Mirror {
		t.Errorf("a mirrors %s", got)
	}
}

func TestAPeerMayUseAnyConfigThatListsIt(t *testing.T) {
	s := resolve(t, load.Options{Owners: []load.Owner{{Nodes: "a", File: "file0"}, {Nodes: "d", File: "file1"}}},
		`{"threshold":3,"validators":["a","b","c"]}`, `{"threshold":2,"validators":["c","d"]}`)
	for v, want := range map[int]string{1: "3 of {a, b, c}", 2: "1 of {3 of {a, b, c}, 2 of {c, d}}"} {
		if got := s.Network.Node(v).QuorumSet.String(); got != want {
			t.Errorf("%s is assumed to use %s, want %s", s.Network.Label(v), got, want)
		}
	}
}

func TestATierHasNoneOfAWatchersThresholds(t *testing.T) {
	s := resolve(t, load.Options{Role: quorum.Watcher}, `{"threshold":1,"validators":["a"],"innerSets":[{"threshold":1,"validators":["b","c","d"]}]}`)
	want := &quorum.Set{Threshold: 2, Validators: []string{"a"}, InnerSets: []quorum.Set{{Threshold: 2, Validators: []string{"b", "c", "d"}}}}
	if got := s.Network.Node(0).QuorumSet; s.Unknown != quorum.Tier || got.Hash() != want.Normalize().Hash() {
		t.Errorf("under %s, a is assumed to use %s", s.Unknown, got)
	}
}

func TestDateIsThatOfTheOldestSnapshot(t *testing.T) {
	const set = `"quorumSet":{"threshold":1,"validators":["a"]}`
	list := `[{"publicKey":"a",` + set + `,"dateUpdated":"2024-03-01T10:00:00.000Z"},{"publicKey":"b","dateUpdated":"2021-01-01T00:00:00.000Z"}]`
	whole := `{"time":"2025-01-02T03:04:05Z","nodes":[{"publicKey":"a",` + set + `}]}`
	for want, texts := range map[string][]string{"2024-03-01": {list, whole}, "2025-01-02": {whole}, "0001-01-01": {`[{"publicKey":"a",` + set + `}]`}} {
		if got := resolve(t, load.Options{}, texts...).Date.Format("2006-01-02"); got != want {
			t.Errorf("dated %s, want %s", got, want)
		}
	}
}
