package format

import (
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/quorum"
)

// groups writes the organisations of the nodes <a> to <f> as "ab c".
func groups(net *quorum.Network) string {
	orgs, byOrg := net.Organizations(), map[int]string{}
	for _, name := range strings.Fields("a b c d e f") {
		if v, ok := net.Index(key(name)); ok {
			byOrg[orgs.Of(v)] += name
		}
	}
	var all []string
	for _, names := range byOrg {
		all = append(all, names)
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}

func TestAnOrganisationStaysWhole(t *testing.T) {
	const (
		byID      = `[{"publicKey":"<a>","organizationId":"1","homeDomain":"x.org"},{"publicKey":"<b>","organizationId":"1"},{"publicKey":"<f>","organizationId":"2"}]`
		byDomain  = `[{"publicKey":"<a>","homeDomain":"x.org"},{"publicKey":"<b>","homeDomain":"x.org"},{"publicKey":"<f>","homeDomain":"y.org"}]`
		halfKnown = `[{"publicKey":"<a>","organizationId":"1","homeDomain":"x.org"},{"publicKey":"<b>","homeDomain":"x.org"}]`
		orgsFile  = `[{"id":"1","name":"X","validators":["<a>","<b>"]},{"id":"2","validators":["<f>"]}]`
		toml      = "[[VALIDATORS]]\nALIAS=\"b\"\nPUBLIC_KEY=\"<b>\"\n[[VALIDATORS]]\nPUBLIC_KEY=\"<c>\"\n"
	)
	for _, c := range []struct{ snapshot, local, want string }{
		{byID, validators("x.org", "LOW", "a", "c"), "abc f"},
		{byID, validators("mine", "LOW", "b", "c"), "abc f"},
		{byID, validators("X.org", "LOW", "c"), "abc f"},
		{byID, validators("new.org", "LOW", "c", "d"), "ab cd f"},
		{byID, validators("p", "LOW", "a") + validators("q", "LOW", "b", "c"), "abc f"},
		{byID, validators("both", "LOW", "a", "f"), "abf"},
		{halfKnown, validators("mine", "LOW", "a"), "ab"},
		{byDomain, validators("mine", "LOW", "b", "c"), "abc f"},
		{byDomain, validators("p", "LOW", "a") + validators("q", "LOW", "b"), "ab f"},
		{orgsFile, validators("mine", "LOW", "b", "c"), "abc f"},
		{`[{"id":"1","homeDomain":"x.org","validators":["<a>"]}]`, `[{"publicKey":"<b>","homeDomain":"www.X.org"}]`, "ab"},
		{byID, toml, "abc f"},
		{byDomain, toml + "[DOCUMENTATION]\nORG_URL=\"https://www.x.org\"", "abc f"},
		{validators("one", "LOW", "a", "b"), validators("two", "LOW", "b", "c"), "abc"},
		{validators("one", "LOW", "a", "b"), toml, "abc"},
	} {
		first, second := mustRead(t, c.snapshot), mustRead(t, c.local)
		for _, docs := range [][]*Document{{first, second}, {second, first}} {
			if got := groups(mustMerge(t, docs...)); got != c.want {
				t.Errorf("got %q, want %q, with %s first:\n%s\n%s", got, c.want, docs[0].Format, c.snapshot, c.local)
			}
		}
	}
	if got := groups(mustMerge(t, mustRead(t, toml))); got != "bc" {
		t.Errorf("a stellar.toml alone gives %q", got)
	}
}

func TestConfigReplacesOnlyItsOwnSet(t *testing.T) {
	snapshot := mustRead(t, `[{"publicKey":"<a>","name":"Old","isp":"i","quorumSetHashKey":"stale","quorumSet":{"threshold":1,"validators":["<a>"]}},
		{"publicKey":"<b>","name":"Bee","quorumSet":{"threshold":1,"validators":["<a>"]}}]`)
	net := mustMerge(t, snapshot, mustRead(t, "NODE_NAMES=[\"<c> unused\"]\n[QUORUM_SET]\nVALIDATORS=[\"<b> b\"]").WithSelf(key("a")))
	a, _ := net.Index(key("a"))
	if got := sets(&Document{Nodes: net.Nodes()}); net.Len() != 2 || !strings.Contains(got, "<a>: 1 of {<b>}") || !strings.Contains(got, "<b>: 1 of {<a>}") {
		t.Errorf("%d nodes: %s", net.Len(), got)
	}
	if n := net.Node(a); n.Name != "Old" || n.ISP != "i" || n.AdvertisedHash != "" {
		t.Errorf("got %+v", n)
	}
	if _, err := net.Lookup("Bee"); err != nil {
		t.Errorf("the snapshot's name is lost: %v", err)
	}
}

func TestAlign(t *testing.T) {
	snapshot := mustRead(t, `[{"publicKey":"<a>"},{"publicKey":"<b>","name":"bee"},{"publicKey":"<c>","name":"twin"},{"publicKey":"<d>","alias":"twin"}]`)
	report := func(members string) *Document {
		return mustRead(t, `{"node":"`+key("a")[:5]+`","qset":{"value":{"t":1,"v":[`+members+`]}}}`)
	}
	docs, err := Align(snapshot, report(`"bee","stranger"`))
	if err != nil {
		t.Fatal(err)
	}
	if got := docs[1]; got.Self != key("a") || sets(got) != "<a>: 1 of {<b>, stranger}" || len(got.Warnings) != 1 {
		t.Errorf("self %s, %s, warnings %q", got.Self, sets(got), got.Warnings)
	}
	for _, members := range []string{`"twin"`, `"bee","` + key("b")[:5] + `"`} {
		if _, err := Merge(snapshot, report(members)); err == nil || !strings.Contains(err.Error(), "fullkeys") {
			t.Errorf("%s: got %v", members, err)
		}
	}
}
