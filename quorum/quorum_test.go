package quorum_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func Example() {
	set := &quorum.Set{Threshold: 2, Validators: []string{"a", "b", "c"}}
	net, _ := quorum.New([]quorum.Node{{ID: "a", QuorumSet: set}, {ID: "b", QuorumSet: set}})
	fmt.Println(net.IDs(net.All()), net.IDs(net.GreatestQuorum(net.All())))
	// Output: [a b c] [a b]
}

func subset(mask int) (s quorum.NodeSet) {
	for v := 0; mask>>v != 0; v++ {
		if mask>>v&1 != 0 {
			s.Add(v)
		}
	}
	return s
}

func random(seed uint64) *quorum.Network {
	if seed%4 == 0 {
		return testkit.Random(seed, 7).AssumeAgreeable()
	}
	return testkit.Random(seed, 7)
}

// union is the naive twin of the greatest quorum.
func union(net *quorum.Network, within, faulty quorum.NodeSet) (all quorum.NodeSet) {
	for mask := range 1 << net.Len() {
		if s := subset(mask); s.SubsetOf(within) && net.IsQuorumDespite(s, faulty) {
			all = all.Union(s)
		}
	}
	return all
}

func TestGreatestQuorumIsTheUnionOfAll(t *testing.T) {
	for seed := range uint64(1500) {
		net := random(seed)
		within, faulty := net.All().Minus(subset(int(seed*7&(seed>>2)))), subset(int(seed>>3&(seed>>5))).Intersect(net.All())
		if got, want := net.GreatestQuorumDespite(within, faulty), union(net, within, faulty); !got.Equal(want) {
			t.Fatalf("seed %d: %v, want %v", seed, net.IDs(got), net.IDs(want))
		}
	}
}

func TestCascadeGoesWaveByWave(t *testing.T) {
	for seed := range uint64(1500) {
		net, down := testkit.Random(seed, 12), subset(1<<(seed%5))
		alive := net.GreatestQuorum(net.All()).Minus(down)
		var want []quorum.NodeSet
		for {
			var wave quorum.NodeSet
			for v := range alive.All() {
				if net.Blocked(v, net.All().Minus(alive)) {
					wave.Add(v)
				}
			}
			if wave.Empty() {
				break
			}
			want, alive = append(want, wave), alive.Minus(wave)
		}
		if got := net.Cascade(down); !slices.EqualFunc(got, want, quorum.NodeSet.Equal) {
			t.Fatalf("seed %d: %v, want %v", seed, got, want)
		}
	}
}

func TestCoreIsTheComponentsWithAQuorum(t *testing.T) {
	for seed := range uint64(1500) {
		net := random(seed)
		agreeable := net.Select(func(n *quorum.Node) bool { return n.Assumed == quorum.Agreeable })
		lists, reach := make([]quorum.NodeSet, net.Len()), make([]quorum.NodeSet, net.Len())
		for v, n := range net.Nodes() {
			if n.QuorumSet != nil {
				for id := range n.QuorumSet.Members() {
					u, _ := net.Index(id)
					lists[v].Add(u)
				}
			}
			reach[v] = lists[v].Union(quorum.NewNodeSet(v))
		}
		for via := range reach {
			for v := range reach {
				if reach[v].Has(via) {
					reach[v] = reach[v].Union(reach[via])
				}
			}
		}
		var want quorum.NodeSet
		for v := range reach {
			var component quorum.NodeSet
			for u := range reach[v].All() {
				if reach[u].Has(v) {
					component.Add(u)
				}
			}
			if !union(net, component.Union(agreeable), quorum.NodeSet{}).Empty() {
				want = want.Union(component).Union(lists[v].Intersect(agreeable))
			}
			if got := net.Trusted(quorum.NewNodeSet(v)); !got.Equal(reach[v]) {
				t.Fatalf("seed %d: node %d trusts %v", seed, v, net.IDs(got))
			}
		}
		if got := net.Core(); !got.Equal(want) {
			t.Fatalf("seed %d: core %v, want %v", seed, net.IDs(got), net.IDs(want))
		}
	}
}

func TestTheDraftsExample(t *testing.T) {
	net, _ := fixtures.Example("draft")
	const v1 = 0
	switch {
	case !net.IsQuorum(subset(0b1110)), net.IsQuorum(subset(0b0111)):
		t.Error("v2, v3 and v4 are a quorum, and v1, v2 and v3 are none")
	case net.QuorumThreshold(v1, subset(0b0111)), net.QuorumThreshold(v1, subset(0b1110)), !net.QuorumThreshold(v1, subset(0b1111)):
		t.Error("the only quorum of v1 is all four")
	case !net.Blocked(v1, subset(0b0010)), net.Blocked(v1, subset(0b1000)):
		t.Error("v2 reaches the blocking threshold at v1, and v4 does not")
	}
}

func TestALongRingIsOneQuorum(t *testing.T) {
	nodes := make([]quorum.Node, 5000)
	for v := range nodes {
		next := fmt.Sprint((v + 1) % len(nodes))
		nodes[v] = quorum.Node{ID: fmt.Sprint(v), QuorumSet: &quorum.Set{Threshold: 1, Validators: []string{next}}}
	}
	net, _ := quorum.New(nodes)
	if core, waves := net.Core().Len(), len(net.Cascade(quorum.NewNodeSet(0))); core != 5000 || waves != 4999 {
		t.Errorf("core of %d, %d waves", core, waves)
	}
}

func TestNewRefusesWhatIsNoNetwork(t *testing.T) {
	deep := quorum.Set{Threshold: 1, Validators: []string{"a"}}
	for range quorum.MaxDepth {
		deep = quorum.Set{Threshold: 1, InnerSets: []quorum.Set{deep}}
	}
	wide := quorum.Set{Threshold: 1}
	for i := range quorum.MaxNodes {
		wide.Validators = append(wide.Validators, fmt.Sprint(i))
	}
	for want, nodes := range map[string][]quorum.Node{
		"no identity":        {{}},
		"listed twice":       {{ID: "a"}, {ID: "a"}},
		"levels deep":        {{ID: "a", QuorumSet: &deep}},
		"the limit is":       {{ID: "a", QuorumSet: &wide}},
		"negative threshold": {{ID: "a", QuorumSet: &quorum.Set{Threshold: -1}}},
		"empty key":          {{ID: "a", QuorumSet: &quorum.Set{Validators: []string{""}}}},
	} {
		if _, err := quorum.New(nodes); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}
