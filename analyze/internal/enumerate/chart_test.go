package enumerate

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/analyze/internal/search"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// Package analyze holds the walk by tests to brute force. Here the chart takes over at once.
func TestTheChartListsWhatTestsDo(t *testing.T) {
	defer func(patience int64) { chartPatience = patience }(chartPatience)
	chartPatience = 0
	charted := 0
	for seed := range testkit.Seeds(450) {
		var net *quorum.Network
		switch styles := fixtures.Styles(); seed % 3 {
		case 0:
			net = testkit.Random(seed, 10)
		case 1:
			net = testkit.Regular(seed, 12)
		default:
			net, _ = fixtures.Generate(fixtures.Shape{Style: styles[int(seed)%len(styles)], Organizations: 5, Sizes: []int{3, 2, 1, 3}, Drift: 0.25, Seed: seed})
		}
		if seed%4 == 0 {
			net = net.AssumeAgreeable()
		}
		p := problem.New(net, problem.Spec{Honest: net.All(), Group: func(v int) int32 { return int32(v) }, Target: problem.None})
		var lists [2][]string
		for i, mayChart := range []bool{false, true} {
			m := meter.New(t.Context())
			w := Splitting(m, p, search.SplitTest(m, p), mayChart)
			w.Walk(math.MaxInt, func(level []int) bool { lists[i] = append(lists[i], fmt.Sprint(level)); return true })
			if slices.Sort(lists[i]); w.has.(*splitting).charted() {
				charted++
			}
		}
		if !slices.Equal(lists[0], lists[1]) {
			t.Fatalf("seed %d: the tests give %v, and the chart %v", seed, lists[0], lists[1])
		}
	}
	if charted < 400 {
		t.Errorf("only %d networks were charted", charted)
	}
}
