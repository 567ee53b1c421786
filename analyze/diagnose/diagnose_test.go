package diagnose_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze/diagnose"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/load"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// missing returns the finding on a node that reports some others as missing.
func missing(t *testing.T, net *quorum.Network, self int, absent quorum.NodeSet) *diagnose.Node {
	t.Helper()
	nodes := net.Nodes()
	nodes[self].Report = &quorum.Report{Ledger: 9, Phase: "PREPARE", Missing: net.IDs(absent)}
	return must(diagnose.Run(t.Context(), &load.Situation{Network: must(quorum.New(nodes))})).Nodes[0]
}

func setOf(mask int) (s quorum.NodeSet) {
	for v := range bits.Len(uint(mask)) {
		if mask>>v&1 == 1 {
			s.Add(v)
		}
	}
	return s
}

// follows reports whether some nodes are exactly one of the sets that a way stands for.
func follows(nodes quorum.NodeSet, w diagnose.Way) bool {
	taken := 0
	for i, pick := range slices.Concat(w.Needed, w.Choices) {
		switch n := nodes.Intersect(pick.Of).Len(); {
		case n == pick.Count:
			taken++
		case n > 0 || i < len(w.Needed):
			return false
		}
		nodes = nodes.Minus(pick.Of)
	}
	return nodes.Empty() && taken == len(w.Needed)+w.Take
}

func TestRecoveriesEqualBruteForce(t *testing.T) {
	recoveries, choices := 0, 0
	for seed := range testkit.Seeds(3000) {
		rng, net := rand.New(rand.NewPCG(seed, 1)), testkit.Random(seed, 11)
		if seed%2 == 0 {
			net = must(fixtures.Generate(fixtures.Shape{Organizations: 3 + rng.IntN(2), Sizes: []int{3}, Drift: rng.Float64() / 3, Seed: seed}))
		}
		self, gone := rng.IntN(net.Len()), rng.IntN(1<<net.Len())|rng.IntN(1<<net.Len())&rng.IntN(1<<net.Len())
		if gone &^= 1 << self; !net.Node(self).HasSet() || !net.Select(func(n *quorum.Node) bool { return !n.HasSet() }).Empty() {
			continue
		}
		// The definition: some subset of the running nodes is a quorum with the node in it.
		present, works := (1<<net.Len()-1)&^gone, make([]bool, 1<<net.Len())
		for s := range works {
			works[s] = s>>self&1 == 1 && net.IsQuorum(setOf(s))
			for v := range net.Len() {
				works[s] = works[s] || s>>v&1 == 1 && works[s&^(1<<v)]
			}
		}
		n := missing(t, net, self, setOf(gone))
		if stuck := n.Diagnosis == diagnose.Blocked || n.Diagnosis == diagnose.Isolated; stuck == works[present] || (n.Recovery != nil) != (stuck && works[present|gone]) {
			t.Fatalf("seed %d: %s with %+v", seed, n.Diagnosis, n.Recovery)
		}
		if n.Recovery == nil {
			continue
		}
		least := net.Len()
		for back := gone; back > 0; back = (back - 1) & gone {
			minimal := works[present|back]
			for v := range setOf(back).All() {
				minimal = minimal && !works[present|back&^(1<<v)]
			}
			if minimal {
				least = min(least, bits.OnesCount(uint(back)))
			}
			if slices.ContainsFunc(n.Recovery.Ways, func(w diagnose.Way) bool { return follows(setOf(back), w) }) != minimal {
				t.Fatalf("seed %d: %v is minimal: %t, but the ways are %+v", seed, net.IDs(setOf(back)), minimal, n.Recovery.Ways)
			}
		}
		if r := n.Recovery; r.Size != least || r.Nodes.Len() != least || !r.All || !net.QuorumThreshold(self, setOf(present).Union(r.Nodes)) {
			t.Fatalf("seed %d: %+v, want %d", seed, r, least)
		}
		recoveries, choices = recoveries+1, choices+min(1, n.Recovery.Ways[0].Take)
	}
	if t.Logf("%d recoveries, %d with choices", recoveries, choices); recoveries < 500 || choices < 100 {
		t.Error("too little was tested")
	}
}

func TestARecoveryEndsAHaltOnSCP(t *testing.T) {
	net, down := must(fixtures.Example("tier1")), quorum.NodeSet{}
	for _, name := range []string{"Birch", "Cedar", "elm-1", "elm-2"} {
		down = down.Union(must(net.Lookup(name)))
	}
	self := must(net.Lookup("alder-1")).First()
	r := missing(t, net, self, down).Recovery
	decides := func(down quorum.NodeSet) bool {
		_, decisions := must(replay.Run(t.Context(), net, replay.Scenario{Down: down})).Decided()
		return len(decisions) == 1 && decisions[0].Nodes.Has(self)
	}
	if r.Size != 1 || decides(down) || !decides(down.Minus(r.Nodes)) {
		t.Errorf("with %v back, it decides: %t before, %t after", net.IDs(r.Nodes), decides(down), decides(down.Minus(r.Nodes)))
	}
}

func TestTooManyWaysStillGiveTheSmallest(t *testing.T) {
	net := must(fixtures.Generate(fixtures.Shape{Organizations: 30, Sizes: []int{3}}))
	r := missing(t, net, 0, net.All().Minus(quorum.NewNodeSet(0))).Recovery
	if r.All || r.Size != 41 || len(r.Ways) != 1 || !follows(r.Nodes, r.Ways[0]) {
		t.Errorf("%+v", r)
	}
}
