package format

import (
	"encoding/base64"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func shared(t testing.TB, name string) *Document {
	t.Helper()
	f, err := os.Open(testkit.Shared(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	doc, err := Read(name, f, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func TestRealFiles(t *testing.T) {
	var expected map[string]struct{ Hash, Self string }
	if err := json.Unmarshal([]byte(file(t, testkit.Shared(t, "expected.json"))), &expected); err != nil {
		t.Fatal(err)
	}
	for name, want := range expected {
		doc := shared(t, name)
		if want.Self != "" {
			doc = doc.WithSelf(want.Self)
		}
		net := mustMerge(t, doc)
		if want.Hash != "" {
			if hash := doc.Nodes[0].QuorumSet.Normalize().Hash(); base64.StdEncoding.EncodeToString(hash[:]) != want.Hash {
				t.Errorf("%s has the wrong hash", name)
			}
		}
		if !strings.HasPrefix(name, "snapshots") {
			continue
		}
		for _, f := range []Format{Native, Stellarbeat, PythonFBAS} {
			if back := mustMerge(t, mustRead(t, written(t, net, WriteOptions{Format: f}))); !reflect.DeepEqual(back.Nodes(), net.Nodes()) {
				t.Errorf("%s changes in %s", name, f)
			}
		}
	}
}

// The two files come from one crawl, through different programs.
func TestPythonFBASAgreesWithStellarbeat(t *testing.T) {
	net := mustMerge(t, shared(t, "snapshots/python-fbas-2024.json"))
	for _, want := range shared(t, "snapshots/top-tier-2024.json").Nodes {
		v, _ := net.Index(want.ID)
		if got := net.Node(v); got.QuorumSet.Normalize().Hash() != want.QuorumSet.Normalize().Hash() || got.HomeDomain != want.HomeDomain {
			t.Errorf("%s differs", want.Label())
		}
	}
}

func TestRealArchives(t *testing.T) {
	want := shared(t, "ledgers/futurenet-p25/validators.cfg").Nodes[0].QuorumSet.Hash()
	paths, _ := filepath.Glob(testkit.Shared(t, "ledgers/*/scp-*"))
	for _, path := range paths {
		name, _ := filepath.Rel(testkit.SharedDir(), path)
		doc := shared(t, name)
		for _, n := range doc.Nodes {
			if n.QuorumSet == nil || strings.Contains(name, "futurenet") && n.QuorumSet.Hash() != want {
				t.Errorf("%s: %s has %v", name, n.ID, n.QuorumSet)
			}
		}
	}
	if len(paths) == 0 {
		t.Error("no scp files")
	}
	wantError(t, file(t, testkit.Shared(t, "ledgers/pubnet-2017/ledger-00b71aff.xdr.gz")), "only scp-")
}

func TestRealConfigOverRealSnapshot(t *testing.T) {
	snapshot := shared(t, "snapshots/radar-2025-11-13.json")
	before, after := mustMerge(t, snapshot), mustMerge(t, snapshot, shared(t, "configs/tier1-10orgs-draft-2026.cfg"))
	orgs, now := before.Organizations(), after.Organizations()
	for i := range orgs.Len() {
		var members quorum.NodeSet
		for _, v := range orgs.Group(i).Nodes {
			u, _ := after.Index(before.Node(v).ID)
			members.Add(u)
		}
		if len(now.Touched(members)) != 1 {
			t.Errorf("%s is cut in two", orgs.Group(i).Name)
		}
	}
}

func BenchmarkReadRadar(b *testing.B) {
	for b.Loop() {
		mustMerge(b, shared(b, "snapshots/radar-2025-11-13.json"))
	}
}
