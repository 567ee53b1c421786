package suggest_test

import (
	"context"
	"encoding/base64"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/suggest"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/format"
)

func read(t *testing.T, text string) *format.Document {
	t.Helper()
	doc, err := format.Read("in", strings.NewReader(text), format.Options{})
	if err != nil {
		t.Fatal(err, text)
	}
	return doc
}

func TestRadarGivesTheAdvertisedHash(t *testing.T) {
	data, err := os.ReadFile(testkit.Shared(t, "snapshots/radar-2025-11-13.json"))
	if err != nil {
		t.Fatal(err)
	}
	for self, key := range map[string]string{"": format.Unnamed, "SDF 1": "GCGB2S2KGYARPVIA37HYZXVRM2YZUEXA6S33ZU5BUDC6THSB62LZSTYH"} {
		s, err := suggest.Config(t.Context(), suggest.Options{Self: self}, read(t, string(data)))
		if err != nil {
			t.Fatal(err)
		}
		doc := read(t, s.Config).WithSelf(key)
		hash := doc.Nodes[0].QuorumSet.Hash()
		if got := base64.StdEncoding.EncodeToString(hash[:]); got != "CsPno7JaHI5vpnzXPPEE9WxSsDqGYkwuIHzwTgYhdG8=" || got != s.Hash || audit.Lint(doc) != nil {
			t.Errorf("for %q: the hash is %s, said to be %s, and lint finds %v", self, got, s.Hash, audit.Lint(doc))
		}
	}
}

func TestEverySuggestionStarts(t *testing.T) {
	written := 0
	for seed := range testkit.Seeds(60) {
		opts, key := suggest.Options{}, format.Unnamed
		if seed%2 == 0 {
			opts.Self, key = "a0", testkit.Key("a0")
		}
		s, err := suggest.Config(t.Context(), opts, read(t, testkit.NewWorld(seed).Snapshot()))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		} else if s.Config == "" {
			continue
		}
		written++
		for _, f := range audit.Lint(read(t, s.Config).WithSelf(key)) {
			if f.Severity == audit.Error {
				t.Errorf("seed %d: %s\n%s", seed, f.Message, s.Config)
			}
		}
	}
	if written < 20 {
		t.Errorf("only %d configs were written", written)
	}
}

func ExampleConfig() {
	net, err := fixtures.Example("tier1")
	if err != nil {
		panic(err)
	}
	s, err := suggest.Config(context.Background(), suggest.Options{Self: "alder-1"}, &format.Document{Name: "tier1", Nodes: net.Nodes()})
	if err != nil {
		panic(err)
	}
	fmt.Println(strings.Count(s.Config, "[[VALIDATORS]]"), "validators; it takes", s.Report.Own[0].Blocking.Size, "to halt the node")
	// Output: 20 validators; it takes 6 to halt the node
}
