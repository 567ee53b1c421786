package quorum_test

import (
	"reflect"
	"testing"

	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func TestEditMakesWhatNewDoes(t *testing.T) {
	for seed := range testkit.Seeds(30) {
		net := testkit.Random(seed, 8)
		first := []string{net.Node(0).ID}
		for i, edit := range []func(*quorum.Node){
			func(n *quorum.Node) { n.QuorumSet = nil },
			func(n *quorum.Node) { n.QuorumSet = &quorum.Set{} },
			func(n *quorum.Node) { n.QuorumSet = &quorum.Set{Threshold: 1, Validators: first} },
			func(n *quorum.Node) { n.QuorumSet = &quorum.Set{Threshold: -1, Validators: first} },
			func(n *quorum.Node) { n.QuorumSet = &quorum.Set{Threshold: 1, Validators: []string{"a stranger"}} },
			func(n *quorum.Node) { n.ID = "renamed" },
			func(n *quorum.Node) { n.Name, n.OrganizationID = "Renamed", "moved" },
		} {
			net.Organizations() // nothing that the old network has worked out may linger
			v, nodes := int(seed)%net.Len(), net.Nodes()
			edit(&nodes[v])
			want, wantErr := quorum.New(nodes)
			got, err := net.Edit(quorum.NewNodeSet(v), func(_ int, n *quorum.Node) { edit(n) })
			if (err == nil) != (wantErr == nil) {
				t.Fatalf("seed %d, edit %d: got %v, want %v", seed, i, err, wantErr)
			}
			facts := func(n *quorum.Network) []any { return []any{n.Nodes(), n.Core(), n.Organizations(), n.Label(v)} }
			if err == nil && !reflect.DeepEqual(facts(got), facts(want)) {
				t.Errorf("seed %d, edit %d: got %v, want %v", seed, i, facts(got), facts(want))
			}
		}
	}
}
