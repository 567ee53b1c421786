package search

import (
	"math"
	"testing"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
)

// Small networks are settled before the linear programs and the contrary order
// come in, so here they are forced. The plain search is checked against brute
// force and SAT in package analyze.
func TestLinearProgramsAndOrderChangeNoAnswer(t *testing.T) {
	defer func(n int) { cheapDecisions = n }(cheapDecisions)
	for seed := range testkit.Seeds(400) {
		net := testkit.Random(seed, 11)
		if seed%10 == 0 {
			net, _ = fixtures.Generate(fixtures.Shape{Organizations: 5 + int(seed%6), Sizes: []int{3, 4, 1, 5}, Drift: 0.15, Lagging: 0.2, Seed: seed})
		}
		p := problem.New(net, problem.Spec{Honest: net.All(), Group: func(v int) int32 { return int32(v) }, Target: problem.None})
		m := meter.New(t.Context())
		for kind, start := range map[string]func(*meter.Meter, *problem.Problem, bool) decider{"quorum": quorumDecider, "splitting": splitDecider} {
			cheapDecisions = math.MaxInt
			best := deepen(m, p.Len(), func(m *meter.Meter, _ bool) decider { return start(m, p, false) }, func(problem.Bounds) {})
			cheapDecisions = 0
			within := start(m, p, seed%4 < 2).within
			switch {
			case best == nil && within(p.Len()) != nil:
				t.Fatalf("seed %d: a %s set was found where there is none", seed, kind)
			case best != nil && within(len(best.Groups)) == nil:
				t.Fatalf("seed %d: the %s set of %d was pruned", seed, kind, len(best.Groups))
			case best != nil && len(best.Groups) > 0 && within(len(best.Groups)-1) != nil:
				t.Fatalf("seed %d: a %s set below %d was found", seed, kind, len(best.Groups))
			}
		}
	}
}
