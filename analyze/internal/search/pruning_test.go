package search

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/testkit"
)

// question counts nodes, organisations or groups that cut across them, and may have a target.
func question(seed uint64, most int) *problem.Problem {
	r, net := rand.New(rand.NewPCG(seed, 16)), sample(seed, most)
	spec, orgs := problem.Spec{Honest: net.All(), Target: problem.None}, net.Organizations()
	if v := r.IntN(5 * net.Len()); v < net.Len() && net.Node(v).QuorumSet != nil {
		spec.Target = int32(v)
	}
	by := r.IntN(8)
	if r.IntN(4) == 0 {
		net = net.AssumeAgreeable()
	}
	spec.Group = func(v int) int32 {
		switch {
		case int32(v) == spec.Target:
			return problem.None
		case by < 2:
			return int32(orgs.Of(v))
		case by == 2:
			return int32(v % 5)
		}
		return int32(v)
	}
	return problem.New(net, spec)
}

func deciders(m *meter.Meter, p *problem.Problem, contrary bool) [3]decider {
	return [3]decider{quorumDecider(m, p.Core(), contrary), {within: newBlocker(m, p.Core(), contrary).within}, splitDecider(m, p, contrary)}
}

// checkPruning asks each order for a set of the smallest size and of one less. Small networks
// would be settled before the linear programs come in, so those are forced.
func checkPruning(t *testing.T, seed uint64, p *problem.Problem, sizes [3]int) {
	t.Helper()
	defer func(decisions, states int) { cheapDecisions, maxStates = decisions, states }(cheapDecisions, maxStates)
	if cheapDecisions = 0; seed%5 == 0 {
		maxStates = 1
	}
	for _, contrary := range []bool{false, true} {
		for kind, d := range deciders(meter.New(t.Context()), p, contrary) {
			size := min(sizes[kind], p.Len()+1)
			if kind == 1 && size == 0 {
				continue // there is no quorum to block
			}
			if size <= p.Len() && d.within(size) == nil {
				t.Fatalf("seed %d, kind %d, contrary %v: the set of %d was pruned", seed, kind, contrary, size)
			}
			if size > 0 && d.within(size-1) != nil {
				t.Fatalf("seed %d, kind %d, contrary %v: a set below %d was found", seed, kind, contrary, size)
			}
		}
	}
}

// rare are seeds that once were alone in catching a broken rule.
var rare = []uint64{2059}

func TestPruningLosesNoSet(t *testing.T) {
	seeds := rare
	for seed := range testkit.Seeds(1200) {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		p := question(seed, 7+int(seed%4))
		checkPruning(t, seed, p, newBrute(p).smallest())
	}
}

// Beyond brute force, the oracle is the first order without linear programs. Package analyze
// holds that to SAT.
func TestPruningLosesNoSetOfLargerNetworks(t *testing.T) {
	defer func(decisions int) { cheapDecisions = decisions }(cheapDecisions)
	for seed := range testkit.Seeds(150) {
		p, sizes := question(seed, 13+int(seed%6)), [3]int{}
		cheapDecisions = math.MaxInt
		for kind, d := range deciders(meter.New(t.Context()), p, false) {
			for sizes[kind] <= p.Len() && d.within(sizes[kind]) == nil && (kind != 1 || p.Core().Len() > 0) {
				sizes[kind]++
			}
		}
		checkPruning(t, seed, p, sizes)
	}
}

func TestLocalSearchFindsTrueSplits(t *testing.T) {
	tried, found := 0, 0
	for seed := range testkit.Seeds(200) {
		p, m := question(seed, 9), meter.New(t.Context())
		b, d := newBrute(p), splitDecider(m, p, false)
		size := b.smallest()[2]
		if size > p.Len() || d.within(size) == nil {
			continue
		}
		var w *problem.Witness
		if tried++; !m.Try(quick, func() { w = d.guess(size) }) || w == nil {
			continue
		}
		var sides [2]uint
		for i, side := range w.Sides {
			for _, v := range side {
				sides[i] |= 1 << v
			}
		}
		liars := uint(0)
		for v, group := range p.Group {
			if w.Has(group) {
				liars |= 1 << v &^ sides[0] &^ sides[1]
			}
		}
		if found++; len(w.Groups) != size || sides[0]&sides[1] != 0 || sides[0]&b.anchors == 0 || sides[1]&b.known == 0 ||
			b.greatest(sides[0], liars) != sides[0] || b.greatest(sides[1], liars) != sides[1] {
			t.Fatalf("seed %d: %+v is no split by %d", seed, w, size)
		}
	}
	if 3*found < 2*tried {
		t.Errorf("only %d of %d smallest splits were found", found, tried)
	}
}
