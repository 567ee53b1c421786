package format

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
)

func TestGeneratedSet(t *testing.T) {
	of := func(t int, names string, inner ...quorum.Set) quorum.Set {
		s := quorum.Set{Threshold: t, InnerSets: inner}
		for name := range strings.FieldsSeq(names) {
			s.Validators = append(s.Validators, key(name))
		}
		return s
	}
	high := validators("A", "HIGH", "a1", "a2", "a3") + validators("B", "HIGH", "b1", "b2", "b3") + validators("C", "HIGH", "c1", "c2", "c3")
	a, b, c := of(2, "a1 a2 a3"), of(2, "b1 b2 b3"), of(2, "c1 c2 c3")
	for text, want := range map[string]quorum.Set{
		high:                                  of(3, "", a, b, c),
		high + validators("M", "MEDIUM", "m"): of(3, "m", a, b, c),
		validators("A", "LOW", "w", "x", "y", "z"):                                 of(3, "w x y z"),
		validators("L", "LOW", "l") + validators("M", "LOW", "m") + high:           of(3, "", a, b, c, of(2, "l m")),
		strings.ReplaceAll(high, "HIGH", "CRITICAL") + validators("M", "LOW", "m"): of(4, "m", a, b, c),
	} {
		doc := mustRead(t, text)
		if got := doc.Nodes[0].QuorumSet; !doc.Generated || got.Hash() != want.Normalize().Hash() {
			t.Errorf("got %v, want %v", got, want.Normalize())
		}
	}
}

func TestSelf(t *testing.T) {
	const head = "NODE_IS_VALIDATOR=true\nNODE_HOME_DOMAIN=\"d\"\n[[HOME_DOMAINS]]\nHOME_DOMAIN=\"d\"\nQUALITY=\"HIGH\"\n"
	text := head + validators("d", "", "b", "c")
	own, _ := keytext.PublicKey(seed("s"))
	unnamed := mustRead(t, text)
	for _, c := range []struct {
		doc    *Document
		self   string
		owners int
	}{
		{unnamed, Unnamed, 1},
		{mustRead(t, `NODE_SEED="${SEED} self"`+"\n"+text), Unnamed, 1},
		{mustRead(t, `NODE_SEED="`+seed("s")+` me"`+"\n"+text), own, 1},
		{unnamed.WithSelf(key("a")), key("a"), 1},
		{unnamed.WithSelf(key("b"), key("a"), key("c")), key("a"), 3},
	} {
		want := (&quorum.Set{Threshold: 2, Validators: []string{c.self, key("b"), key("c")}}).Normalize()
		net := mustMerge(t, c.doc)
		owners := net.Select(func(n *quorum.Node) bool { return n.QuorumSet != nil && n.QuorumSet.Hash() == want.Hash() })
		rated := net.Select(func(n *quorum.Node) bool { return n.Quality == quorum.High && n.HomeDomain == "d" })
		if c.doc.Self != c.self || owners.Len() != c.owners || rated.Len() != 3 || net.Len() != 3 {
			t.Errorf("self %s with %s; want self %s", c.doc.Self, sets(c.doc), c.self)
		}
	}
	if got := sets(mustRead(t, slicesAB).WithSelf("a")); got != "a: "+setAB {
		t.Errorf("a bare set adopted by a: %s", got)
	}
}

// The key pair is test vector 1 of RFC 8032.
func TestSeedGivesItsPublicKey(t *testing.T) {
	doc := mustRead(t, `NODE_SEED="`+rfcSeed()+` self"`+"\n[QUORUM_SET]\nVALIDATORS=[\"$self\"]")
	if got := fmt.Sprintf("%x", quorum.Key(doc.Nodes[0].QuorumSet.Validators[0])); got != "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a" {
		t.Errorf("public key %s", got)
	}
}

func TestExampleConfigIsPartOfTier1(t *testing.T) {
	net, _ := fixtures.Example("tier1")
	alder, _ := net.Lookup("alder-1")
	doc := mustRead(t, file(t, "../../examples/stellar-core.cfg")).WithSelf(net.IDs(alder)...)
	merged := mustMerge(t, &Document{Nodes: net.Nodes()}, doc)
	v, _ := net.Index(doc.Self)
	if got := merged.Node(v); got.QuorumSet.Hash() != net.Node(v).QuorumSet.Normalize().Hash() || got.HistoryURL != net.Node(v).HistoryURL {
		t.Errorf("got %+v", got)
	}
	if merged.Len() != net.Len() || merged.Organizations().Len() != net.Organizations().Len() {
		t.Errorf("%d nodes in %d organisations", merged.Len(), merged.Organizations().Len())
	}
}

func TestArchiveURLHoldsNoCredentials(t *testing.T) {
	doc := mustRead(t, validators("d", "LOW", "a")+`HISTORY="curl -u me:pw 'https://me:pw@h.example/a/{0}?token=1' -o {1}"`)
	if got := doc.Nodes[1].HistoryURL; got != "https://h.example/a" {
		t.Errorf("got %q", got)
	}
}

func TestMergeRefusesALenientReading(t *testing.T) {
	doc, err := Read("in", strings.NewReader("[QUORUM_SET]\nVALIDATORS=[\"GA\"]"), Options{Lenient: true})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Merge(doc.WithSelf("a")); err == nil {
		t.Error("a set with a bad key was merged")
	}
}

func TestALoneCarriageReturnDoesNotEndAComment(t *testing.T) {
	const text = "[QUORUM_SET]\nVALIDATORS=[\n\"<a>\", # retired:\r\"<b>\",\n]\n"
	if doc := mustRead(t, text); sets(doc) != "self: 1 of {<a>}" || len(doc.Warnings) != 1 {
		t.Errorf("got %s, with the warnings %q", sets(doc), doc.Warnings)
	}
	if got := sets(mustRead(t, strings.ReplaceAll(text, "\n", "\r"))); got != "self: 2 of {<a>, <b>}" {
		t.Errorf("where every line ends so: %s", got)
	}
}
