package quorum_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quorate/quorate/quorum"
)

func named(t *testing.T) *quorum.Network {
	t.Helper()
	net, err := quorum.New([]quorum.Node{
		{ID: "key-a", Name: "Alpha", Alias: "one", OrganizationID: "7", OrganizationName: "Acme", HomeDomain: "acme.example", Country: "DE"},
		{ID: "key-b", Name: "Twin", OrganizationID: "7", Country: "de"},
		{ID: "key-c", Name: "Twin", HomeDomain: "other.example"},
		{ID: "zed", Name: "alpha"},
	})
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func TestLookup(t *testing.T) {
	net := named(t)
	for name, want := range map[string]string{
		"key-a": "[key-a]", " Alpha ": "[key-a]", "alpha": "[zed]", "ONE": "[key-a]", "ze": "[zed]", "@ze…": "[zed]",
		"acme": "[key-a key-b]", "acme.example": "[key-a key-b]", "Twin [key-c]": "[key-c]",
		"Twin": "matches 2 nodes", "key": "matches 3 nodes", "ALPHA": "matches 2 nodes", "Acmee": `did you mean "Acme"`, "": "empty",
		"S" + strings.Repeat("A", 55): "looks like a secret seed",
	} {
		found, err := net.Lookup(name)
		got := fmt.Sprint(net.IDs(found))
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q gives %s, want %s", name, got, want)
		}
	}
}

func TestGroupBy(t *testing.T) {
	net := named(t)
	for by, want := range map[string]string{
		"Organisation": "Acme[0 1] other.example[2] alpha[3] ",
		"country":      "DE[0 1] Twin [key-c][2] alpha[3] ",
	} {
		groups, err := net.GroupBy(by)
		got := ""
		for i := 0; err == nil && i < groups.Len(); i++ {
			got += fmt.Sprint(groups.Group(i).Name, groups.Group(i).Nodes, " ")
			if groups.Of(groups.Group(i).Nodes[0]) != i {
				t.Errorf("by %s: group %d does not own its first node", by, i)
			}
		}
		if got != want {
			t.Errorf("by %s: %q, %v, want %q", by, got, err, want)
		}
	}
	if _, err := net.GroupBy("colour"); err == nil {
		t.Error("a field that no node has was accepted")
	}
}
