package outfile

import (
	"maps"
	"slices"
	"testing"

	"github.com/quorate/quorate/quorum"
)

func TestNodeNamesAreSafeAndDistinct(t *testing.T) {
	net, err := quorum.New([]quorum.Node{
		{ID: "A", Name: "../../etc/Stellar 1"}, {ID: "B", Name: "Twin"}, {ID: "C", Name: "twin!"}, {ID: "D", Name: "東京"},
		{ID: "E", Name: "COM1"},
	})
	if err != nil {
		t.Fatal(err)
	}
	got := slices.Sorted(maps.Values(NodeNames(net, net.All())))
	if want := []string{"com1_e", "d", "etc-stellar-1", "twin_b", "twin_c"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
