package search

import (
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

// corpus has every style of set, followers, and flat lists.
func corpus(t testing.TB, orgs int) (all []*problem.Problem) {
	for i, style := range fixtures.Styles() {
		net, err := fixtures.Generate(fixtures.Shape{Style: style, Organizations: orgs, Sizes: []int{3, 3, 5}, Drift: 0.2, Lagging: 0.1,
			Seed: uint64(i)})
		if err != nil {
			t.Fatal(err)
		}
		nodes := net.Nodes()
		for f := range 30 {
			nodes = append(nodes, quorum.Node{ID: fmt.Sprint("follower", f), QuorumSet: nodes[f%2].QuorumSet})
		}
		all = append(all, byNode(t, nodes), flatLists(t, uint64(i), 3*orgs))
	}
	return all
}

// withoutRule answers each question of a corpus with one rule off. It returns the sizes, the ticks, and how often each rule fired.
func withoutRule(t testing.TB, off rule, all []*problem.Problem) (sizes string, ticks []int64, fired *[rules]atomic.Int64) {
	ledger = &struct {
		fired [rules]atomic.Int64
		off   rule
	}{off: off}
	defer func() { ledger = nil }()
	for _, p := range all {
		for i, find := range []func(*meter.Meter, *problem.Problem, int, func(problem.Bounds)) *problem.Witness{Quorum, Blocking, Splitting} {
			m, asked := meter.New(t.Context()), []*problem.Problem{p.Core(), p.Core(), p}[i]
			if w := find(m, asked, p.Len(), func(problem.Bounds) {}); w != nil {
				sizes += fmt.Sprint(" ", len(w.Groups))
			}
			ticks = append(ticks, m.Used())
		}
	}
	return sizes, ticks, &ledger.fired
}

func TestEachRuleFiresAndChangesNoAnswer(t *testing.T) {
	admitAllLists(t, listSteps)
	all := corpus(t, 7)
	want, _, fired := withoutRule(t, 0, all)
	for r := regionFloor; r < rules; r++ {
		if got, _, _ := withoutRule(t, r, all); got != want || fired[r].Load() == 0 {
			t.Errorf("rule %d fired %d times, and without it the sizes are%s, not%s", r, fired[r].Load(), got, want)
		}
	}
}

func BenchmarkRules(b *testing.B) {
	admitAllLists(b, listSteps)
	all := corpus(b, 11)
	_, base, fired := withoutRule(b, 0, all)
	for r := regionFloor; r < rules; r++ {
		b.Run(fmt.Sprint(r), func(b *testing.B) {
			for b.Loop() {
				_, ticks, _ := withoutRule(b, r, all)
				most := 0.0
				for i := range ticks {
					most = max(most, float64(ticks[i])/float64(max(base[i], 1)))
				}
				b.ReportMetric(most, "most-work-without")
			}
			b.ReportMetric(float64(fired[r].Load()), "fired")
		})
	}
}
