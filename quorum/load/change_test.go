package load_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// changeOfNodes resolves two native files, each given as its table of nodes.
func changeOfNodes(t *testing.T, opts load.Options, before, after string) *load.Change {
	t.Helper()
	var docs []*format.Document
	for i, nodes := range []string{before, after} {
		doc, err := format.Read([]string{"old", "new"}[i], strings.NewReader("quorate = 1\n[nodes]"+nodes), format.Options{})
		if err != nil {
			t.Fatal(err)
		}
		docs = append(docs, doc)
	}
	c, err := load.ResolveChange(opts, docs...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// The chain from a to e takes turns between new and old sets, so only a mixture has all of it.
func TestFromKeepsWhatAnyMixtureTrusts(t *testing.T) {
	c := changeOfNodes(t, load.Options{From: "a"}, `
		a.trusts = { threshold = 1, members = ["a"] }
		b.trusts = { threshold = 1, members = ["c"] }
		c.trusts = { threshold = 1, members = ["c"] }
		d.trusts = { threshold = 1, members = ["e"] }
		e.trusts = { threshold = 1, members = ["e"] }
		stranger.trusts = { threshold = 1, members = ["a"] }`, `
		a.trusts = { threshold = 1, members = ["b"] }
		b.trusts = { threshold = 1, members = ["b"] }
		c.trusts = { threshold = 1, members = ["d"] }
		d.trusts = { threshold = 1, members = ["d"] }
		e.trusts = { threshold = 1, members = ["e"] }
		stranger.trusts = { threshold = 1, members = ["a"] }`)
	for side, s := range map[string]*load.Situation{"before": c.Before, "after": c.After, "both": c.Both} {
		known := s.Network.IDs(s.Network.Select((*quorum.Node).HasSet))
		if !slices.Equal(known, []string{"a", "b", "c", "d", "e"}) {
			t.Errorf("%s has the sets of %v", side, known)
		}
	}
}

func TestANodeIsDownUntilTheNewSideSaysOtherwise(t *testing.T) {
	c := changeOfNodes(t, load.Options{}, `
		a = { trusts = { threshold = 1, members = ["b"] }, validating = false }
		b = { trusts = { threshold = 1, members = ["a"] }, validating = false }`, `
		a = { trusts = { threshold = 1, members = ["b"] } }
		b = { trusts = { threshold = 1, members = ["a"] }, validating = true }`)
	if down := c.Both.Network.IDs(c.Both.NotValidating()); !slices.Equal(down, []string{"a"}) {
		t.Errorf("%v are down, want a", down)
	}
}
