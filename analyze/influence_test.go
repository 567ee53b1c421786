package analyze

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

func nodesOf(mask int) (s quorum.NodeSet) {
	for v := range bits.Len(uint(mask)) {
		if mask>>v&1 == 1 {
			s.Add(v)
		}
	}
	return s
}

// smallNetwork is irregular, or has the twins and alike organisations that counting relies on.
func smallNetwork(t *testing.T, seed uint64, most int) *quorum.Network {
	t.Helper()
	if seed%3 > 0 {
		return testkit.Random(seed, most)
	}
	r := rand.New(rand.NewPCG(seed, 7))
	sizes := [][]int{{1}, {2}, {3}, {3, 1}, {2, 2, 3}}[r.IntN(5)]
	net, err := fixtures.Generate(fixtures.Shape{Organizations: 2 + r.IntN(most/slices.Max(sizes)-1), Sizes: sizes, Drift: float64(r.IntN(2)) / 4, Lagging: float64(r.IntN(2)) / 4, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return net
}

// brutePower adds up the weight of every coalition that a group turns into a winning one.
func brutePower(net *quorum.Network, opts Options) []float64 {
	n, view := opts.Groups.Len(), net
	target, targeted := net.Index(opts.Node)
	if targeted {
		view = net.SeenBy(quorum.NewNodeSet(target))
	}
	wins, power := make([]bool, 1<<n), make([]float64, n)
	for mask := range wins {
		var there quorum.NodeSet
		for g := range nodesOf(mask).All() {
			there = there.Union(quorum.NewNodeSet(opts.Groups.Group(g).Nodes...))
		}
		q := view.GreatestQuorumDespite(there.Minus(opts.Down).Minus(opts.Faulty), opts.Faulty)
		wins[mask] = !q.Empty() && (!targeted || q.Has(target))
	}
	if !wins[len(wins)-1] {
		return nil
	}
	for mask := range wins {
		k := float64(bits.OnesCount(uint(mask)))
		for g := range n {
			if !wins[mask] && wins[mask|1<<g] {
				power[g] += math.Gamma(k+1) * math.Gamma(float64(n)-k) / math.Gamma(float64(n)+1)
			}
		}
	}
	return power
}

func TestPowerEqualsBruteForce(t *testing.T) {
	t.Parallel()
	estimates, outside := 0, 0
	for seed := range testkit.Seeds(900) {
		net, r := smallNetwork(t, seed, 11), rand.New(rand.NewPCG(seed, 8))
		var opts Options
		opts.Groups, _ = net.GroupBy([]string{"node", "node", "org", "country"}[r.IntN(4)])
		switch order := r.Perm(net.Len()); r.IntN(5) {
		case 0:
			opts.Down = quorum.NewNodeSet(order[0])
		case 1:
			opts.Faulty = quorum.NewNodeSet(order[0])
		case 2:
			if net.Node(order[0]).HasSet() {
				opts.Node = net.Node(order[0]).ID
			}
		}
		want := brutePower(net, opts)
		got, err := Influence(t.Context(), net, ExactIfQuick, opts)
		if err != nil || !got.Exact || !slices.EqualFunc(got.Of, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-11 }) {
			t.Fatalf("seed %d: %+v, %v; want %v", seed, got, err, want)
		}
		sampled, err := influence(t.Context(), net, SampleOnly, 500_000, opts)
		for g := range want {
			if estimates++; err != nil || sampled.Exact || math.Abs(sampled.Of[g]-want[g]) > 3*sampled.Error {
				t.Fatalf("seed %d: sampled %+v, %v; want %v", seed, sampled, err, want)
			} else if math.Abs(sampled.Of[g]-want[g]) > sampled.Error {
				outside++
			}
		}
	}
	if estimates < 1000 || outside > estimates/20 {
		t.Errorf("%d of %d estimates are outside their stated error", outside, estimates)
	}
}

func TestPowerIn2019(t *testing.T) {
	file, err := os.Open(testkit.Shared(t, "snapshots/stellarbeat-2019-09-17.json"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	doc, err := format.Read("2019", file, format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	net, _ := format.Merge(doc)
	p, err := Influence(t.Context(), net, ExactIfQuick, Options{})
	have := map[float64]int{}
	for _, power := range p.Of {
		have[math.Round(power*1e7)]++
	}
	if err != nil || !p.Exact || len(have) != 3 || have[435329] != 5 || have[651946] != 12 {
		t.Errorf("got %v, %v", have, err)
	}
}
